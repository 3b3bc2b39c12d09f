// Truck routes and flights, with their direction and their launch and recovery points.
"use strict";

// A path that gives the position and bearing at any fraction of its length.
DroneRoute.MeasuredPath = class {
  constructor(path) {
    this.points = path.map((point) => L.CRS.EPSG3857.project(L.latLng(point)));
    this.distances = [0];
    for (let i = 1; i < path.length; i++) {
      this.distances.push(this.distances[i - 1] + this.points[i].distanceTo(this.points[i - 1]));
    }
    this.length = this.distances.at(-1);
  }

  at(share) {
    const along = this.length * Math.min(1, Math.max(0, share));
    const next = this.distances.findIndex((distance) => distance > 0 && distance >= along);
    if (next < 0) return { place: L.CRS.EPSG3857.unproject(this.points[0]), bearingDeg: 0 };
    const step = this.points[next].subtract(this.points[next - 1]);
    const [before, after] = this.distances.slice(next - 1, next + 1);
    const part = (along - before) / (after - before);
    return {
      place: L.CRS.EPSG3857.unproject(this.points[next - 1].add(step.multiplyBy(part))),
      bearingDeg: (Math.atan2(step.x, step.y) * 180) / Math.PI,
    };
  }
};

DroneRoute.Routes = class {
  static MOST_ARROWS = 250;
  static MOST_SIGNS_IN_VIEW = 400;

  constructor(map, onChoose) {
    this.map = map;
    this.onChoose = onChoose;
    map.createPane("signs").style.zIndex = 450;
    this.svg = L.svg({ padding: 0.5 });
    this.layers = L.layerGroup().addTo(map);
    this.signs = [];
  }

  // Too many arrows and launch markers are unreadable and slow. Zooming in brings them back.
  showSignsIfFew() {
    const { MOST_SIGNS_IN_VIEW } = DroneRoute.Routes;
    const view = this.map.getBounds();
    const isFew = (signs) => signs.length <= MOST_SIGNS_IN_VIEW;
    const inView = this.signs.filter((sign) => view.contains(sign.getLatLng()));
    const shown = new Set([this.signs, inView].find(isFew));
    for (const sign of this.signs) {
      if (shown.has(sign)) this.layers.addLayer(sign);
      else this.layers.removeLayer(sign);
    }
  }

  set(vehicles) {
    this.layers.clearLayers();
    this.signs = [];
    const legs = [];
    for (const vehicle of [...vehicles].sort((one, other) => one.flies - other.flies)) {
      const moves = vehicle.steps.filter((step) => step.path.length > 1);
      if (!moves.length) continue;
      this.addLine(vehicle, moves.map((step) => step.path));
      legs.push(...moves.map((step) => ({ vehicle, path: new DroneRoute.MeasuredPath(step.path) })));
      vehicle.droneEvents.forEach((event) => this.addDroneEvent(vehicle, event));
    }
    legs.sort((one, other) => other.path.length - one.path.length);
    for (const { vehicle, path } of legs.slice(0, DroneRoute.Routes.MOST_ARROWS)) {
      // Past the middle, so that the arrows of an out-and-back flight do not cover each other.
      if (path.length > legs[0].path.length / 25) this.addArrow(vehicle, path.at(0.58));
    }
    this.showSignsIfFew();
  }

  addLine(vehicle, paths) {
    const add = (options) => {
      const line = L.polyline(paths, { renderer: this.svg, ...options }).addTo(this.layers);
      line.getElement().dataset.vehicle = vehicle.name;
      return line;
    };
    if (!vehicle.flies) add({ className: "dr-casing", interactive: false });
    const line = add({ className: vehicle.flies ? "dr-flight" : "dr-route", color: vehicle.colour });
    DroneRoute.addTooltip(line, vehicle.lines, { sticky: true });
    line.on("click", () => this.onChoose(vehicle.name));
  }

  addArrow(vehicle, { place, bearingDeg }) {
    const marker = this.addSign(vehicle, "dr-arrow", place, { interactive: false }, [6, 6]);
    marker.getIcon().options.html.style.rotate = `${bearingDeg}deg`;
  }

  // Beside the stop's own marker: launches to its upper left, recoveries to its upper right.
  addDroneEvent(vehicle, event) {
    const anchor = event.kind === "launch" ? [17, 16] : [-5, 16];
    const marker = this.addSign(vehicle, `dr-${event.kind}`, event.at, {}, anchor);
    DroneRoute.addTooltip(marker, event.lines, { offset: [6 - anchor[0], -16] });
  }

  addSign(vehicle, className, place, options, iconAnchor) {
    const sign = DroneRoute.vehicleElement(vehicle, "div", `dr-sign ${className}`);
    const icon = L.divIcon({ html: sign, className: "", iconSize: [12, 12], iconAnchor });
    const shared = { icon, pane: "signs", keyboard: false, bubblingMouseEvents: true };
    this.signs.push(L.marker(place, { ...shared, ...options }));
    return this.signs.at(-1);
  }
};
