// Plays the day in the browser: a clock, a time slider, and a moving marker for each vehicle.
"use strict";

DroneRoute.Playback = class {
  static WHOLE_DAY_S = 40;
  static SPEEDS = [1, 2, 4, 0.25, 0.5];

  constructor(view, scene) {
    this.view = view;
    this.scene = scene;
    this.speed = 1;
    this.movers = scene.vehicles.map((vehicle) => this.mover(vehicle));
    this.addControls();
    this.seek(this.scene.startS);
  }

  mover(vehicle) {
    const className = `dr-mover ${vehicle.flies ? "dr-drone" : "dr-truck"}`;
    const badge = DroneRoute.vehicleElement(vehicle, "div", className);
    const icon = L.divIcon({ html: badge, className: "", iconSize: [30, 30] });
    const zIndexOffset = vehicle.rides ? 3000 : 2000;
    const marker = L.marker([0, 0], { icon, zIndexOffset, interactive: false, keyboard: false });
    const paths = vehicle.steps.map((step) => new DroneRoute.MeasuredPath(step.path));
    return { vehicle, marker, badge, paths };
  }

  addControls() {
    const { element } = DroneRoute;
    this.bar = DroneRoute.panel(this.view.map, "dr-playback");
    this.button = element("button", "dr-play", this.bar);
    this.button.addEventListener("click", () => this.setPlaying(!this.playing));
    this.clock = element("span", "dr-clock", this.bar);
    this.slider = element("input", "dr-time", this.bar);
    const { startS, finishS } = this.scene;
    Object.assign(this.slider, { type: "range", min: Math.floor(startS), max: Math.ceil(finishS) });
    this.slider.ariaLabel = "Time of day";
    this.slider.addEventListener("input", () => this.seek(this.slider.valueAsNumber));
    element("span", "dr-end", this.bar, this.clockText(this.scene.finishS + 30).slice(0, 5));
    const speed = element("button", "dr-speed", this.bar, "1×");
    speed.title = "Playback speed";
    speed.addEventListener("click", () => {
      const { SPEEDS } = DroneRoute.Playback;
      this.speed = SPEEDS[(SPEEDS.indexOf(this.speed) + 1) % SPEEDS.length];
      speed.textContent = `${this.speed}×`;
    });
    this.setPlaying(false);
  }

  setPlaying(playing) {
    this.playing = playing;
    this.button.ariaLabel = this.button.title = playing ? "Pause" : "Play the day";
    this.button.classList.toggle("dr-playing", playing);
    cancelAnimationFrame(this.request);
    if (!playing) return;
    if (this.timeS >= this.scene.finishS) this.seek(this.scene.startS);
    let lastMs = performance.now();
    const advance = (nowMs) => {
      const share = Math.max(0, nowMs - lastMs) / 1000 / DroneRoute.Playback.WHOLE_DAY_S;
      lastMs = nowMs;
      const { startS, finishS } = this.scene;
      this.seek(Math.min(finishS, this.timeS + share * this.speed * (finishS - startS)));
      if (this.timeS < finishS) this.request = requestAnimationFrame(advance);
      else this.setPlaying(false);
    };
    this.request = requestAnimationFrame(advance);
  }

  seek(timeS) {
    this.timeS = timeS;
    this.slider.value = timeS;
    this.clock.textContent = this.clockText(timeS);
    for (const mover of this.movers) {
      // At the start the map shows the whole plan, with nothing on top of it.
      const hasBegun = timeS > this.scene.startS;
      const { place, doing, batteryPct } = hasBegun ? this.stateOf(mover, timeS) : {};
      if (place) mover.marker.setLatLng(place).addTo(this.view.map);
      else mover.marker.remove();
      const { name } = mover.vehicle;
      mover.badge.classList.toggle("dr-faded", (this.view.highlighted ?? name) !== name);
      this.view.legend.setStatus(name, doing, batteryPct);
    }
  }

  stateOf({ vehicle, paths }, timeS) {
    const index = vehicle.steps.findIndex((step) => timeS < step.endS);
    if (index < 0) {
      const place = vehicle.rides ? null : paths.at(-1).at(1).place;
      return { place, doing: "Finished", batteryPct: vehicle.steps.at(-1).battery?.[1] };
    }
    const step = vehicle.steps[index];
    const share = Math.max(0, (timeS - step.startS) / (step.endS - step.startS));
    const [fromPct, toPct] = step.battery ?? [];
    const batteryPct = step.battery && fromPct + (toPct - fromPct) * share;
    const { place } = paths[index].at(share);
    if (timeS >= step.startS) return { place, doing: step.doing, batteryPct };
    if (vehicle.rides) return { doing: `Aboard ${vehicle.rides}`, batteryPct };
    return { place, doing: "Waiting to start", batteryPct };
  }

  clockText(timeS) {
    return new Date(1000 * Math.round(this.scene.dayStartS + timeS)).toISOString().slice(11, 19);
  }

  remove() {
    this.setPlaying(false);
    this.bar.remove();
    this.movers.forEach((mover) => mover.marker.remove());
  }
};
