// The list of vehicles, with what each is doing during playback, and the key to the symbols.
"use strict";

DroneRoute.Legend = class {
  constructor(map, scene, onChoose) {
    this.box = DroneRoute.panel(map, "dr-legend");
    this.rows = new Map(scene.vehicles.map((each) => [each.name, this.addRow(each, onChoose)]));
    const key = this.symbols(scene).filter(([, , present]) => present);
    if (key.length) this.addKey(key);
    this.adaptToWidth(map.getSize().x);
  }

  // The key starts open only where there is room for it.
  adaptToWidth(widthPx) {
    const roomy = widthPx > DroneRoute.SMALL_PX;
    if (this.key && roomy !== this.roomy) this.key.open = roomy;
    this.roomy = roomy;
  }

  addRow(vehicle, onChoose) {
    const { element } = DroneRoute;
    const row = DroneRoute.vehicleElement(vehicle, "button", "dr-vehicle", this.box);
    row.title = "Highlight this vehicle";
    row.addEventListener("click", () => onChoose(vehicle.name));
    element("span", vehicle.flies ? "dr-swatch dr-dashed" : "dr-swatch", row);
    element("span", "dr-name", row, vehicle.name);
    const battery = element("span", "dr-battery", row);
    return { battery, doing: element("span", "dr-doing", row, vehicle.summary), vehicle };
  }

  addKey(entries) {
    const { element } = DroneRoute;
    this.key = element("details", "dr-key", this.box);
    element("summary", "", this.key, "Key");
    for (const [className, label, , mark] of entries) {
      const row = element("div", "", this.key);
      element("span", `dr-symbol ${className}`, element("span", "", row), mark);
      element("span", "", row, label);
    }
  }

  symbols({ sites, zones, vehicles }) {
    const site = (kind, state) => sites.some((each) => each.kind === kind && each.state === state);
    const zone = (kind) => zones.some((each) => each.kind === kind);
    const flights = vehicles.some((each) => each.droneEvents.length);
    return [
      ["dr-key-depot", "Depot", site("depot", null), "D"],
      ["dr-key-hub", vehicles.length ? "Hub in use" : "Hub", site("hub", null), "H"],
      ["dr-key-hub dr-key-unused", "Hub not used", site("hub", "unused"), "H"],
      ["dr-key-customer", "Customer", site("customer", null)],
      ["dr-key-customer", "Served by road", site("customer", "by-road")],
      ["dr-key-air", "Served by air", site("customer", "by-air")],
      ["dr-key-customer dr-gives", "Gives goods for another site", sites.some((each) => each.gives)],
      ["dr-key-customer dr-late", "Served late", sites.some((each) => each.late)],
      ["dr-key-customer dr-partly", "Partly delivered", site("customer", "partly")],
      ["dr-key-unserved", "Not delivered", site("customer", "unserved"), "×"],
      ["dr-key-launch", "Drone launched", flights],
      ["dr-key-recover", "Drone recovered", flights],
      ["dr-key-no-fly", "No-fly zone", zone("no-fly")],
      ["dr-key-closed", "Closed roads", zone("closed")],
    ];
  }

  // With no `doing`, the row goes back to the vehicle's summary.
  setStatus(name, doing, batteryPct) {
    const row = this.rows.get(name);
    row.doing.textContent = doing ?? row.vehicle.summary;
    row.battery.textContent = batteryPct == null ? "" : `${Math.round(batteryPct)}%`;
    row.battery.style.setProperty("--level", `${batteryPct ?? 0}%`);
  }

  remove() {
    this.box.remove();
  }
};
