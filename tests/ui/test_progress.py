from streamlit.testing.v1 import AppTest


def page_whose_job_has_just_ended():
    import streamlit as st

    from droneroute.ui.session.jobs import Job, Track
    from droneroute.ui.widgets import progress

    if st.session_state.pop("job_ends", False):
        job = Job(lambda _: "done", track=Track.PLAN)
        job.run()
        progress.watch(job, "job")
    st.text("clicked" if st.button("Go", key="go") else "idle")


def test_a_job_that_ends_during_a_run_does_not_swallow_a_click():
    app = AppTest.from_function(page_whose_job_has_just_ended, default_timeout=120).run()
    app.session_state["job_ends"] = True
    assert app.button("go").click().run().text[0].value == "clicked"
