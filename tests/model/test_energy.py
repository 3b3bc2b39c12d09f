"""The energy models against published figures and hand calculations."""

import pytest

from droneroute.model.energy import ByPhase, MeasuredQuadcopter, PerKgKm, Phase


@pytest.mark.parametrize(
    ("payload_kg", "hover_w", "cruise_w"), [(0, 175.9, 224.9), (2.268, 700.4, 656.2)]
)
def test_the_small_quadcopter_draws_its_known_power(payload_kg, hover_w, cruise_w):
    # The model of Liu et al. (2017) with the coefficients of Murray and Raj (2020).
    rates = MeasuredQuadcopter(15.6464, 7.8232, 3.9116, 6.9, 12.8).rates(payload_kg)
    assert (rates.hover_w, rates.cruise_w) == pytest.approx((hover_w, cruise_w), abs=0.05)


def test_a_full_van_uses_energy_for_its_mass_and_its_load():
    # Kyriakakis et al. (2022), Table 8: 10 km x (2,204 + 996) kg x 0.12007 Wh.
    energy = PerKgKm(0.12007, 2204).rates(996).leg_wh(900, 10_000, flies=False)
    assert energy == pytest.approx({Phase.DRIVE: 3842.24})


def test_a_headwind_costs_the_distance_flown_through_the_air():
    # 1 km over the ground in 100 s, at an airspeed of 20 m/s, is 2 km through the air.
    rates = PerKgKm(5, 4, airspeed_mps=20, vertical_s=30).rates(1)
    assert sum(rates.leg_wh(130, 1000, flies=True).values()) == pytest.approx(5 * 2 * 5)


def test_four_times_the_mass_takes_eight_times_the_power_in_each_phase():
    rates = ByPhase(2, 360, 180, 90, 200, climb_s=10, descent_s=20).rates(6)
    assert rates.hover_w == pytest.approx(1600)
    assert rates.leg_wh(130, 1500, flies=True) == pytest.approx(
        {Phase.CLIMB: 8 * 1, Phase.CRUISE: 8 * 5, Phase.DESCENT: 8 * 0.5}
    )


def test_two_shipments_at_one_address_need_no_second_take_off():
    assert ByPhase(2, 360, 180, 90, 200, 10, 20).rates(1).leg_wh(0, 0, flies=True) == {}
