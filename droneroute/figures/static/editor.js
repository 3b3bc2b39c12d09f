// Placing, dragging and deleting stops, and drawing zones by their corners.
// Each edit shows at once, and the server's own drawing replaces it when it arrives.
"use strict";

DroneRoute.Editor = class {
  static TOOLS = [
    ["select", "Select", "Drag a stop to move it, or click it to edit it."],
    ["customer", "Customer", "Click the map to add a customer."],
    ["hub", "Hub", "Click where a truck could park to launch its drones."],
    ["depot", "Depot", "Click where vehicles load and start."],
    ["no-fly", "No-fly zone", "Click each corner, then the first one again. Esc cancels."],
    ["closed", "Closed roads", "Click each corner, then the first one again. Esc cancels."],
    ["delete", "Delete", "Click a stop or a zone to delete it."],
  ];

  constructor({ map, outbox }) {
    this.map = map;
    this.outbox = outbox;
    this.corners = [];
    this.sketch = L.layerGroup().addTo(map);
    this.addToolbar();
    this.setTool("select");
    map.doubleClickZoom.disable();
    map.on("click", (event) => this.onClick(event.latlng));
    map.on("dblclick", () => this.finishZone());
    map.on("mousemove", (event) => this.outline?.setLatLngs([...this.corners, event.latlng]));
    document.addEventListener("keydown", (event) => {
      if (event.key === "Escape") this.setTool(this.corners.length ? this.tool : "select");
      if (event.key === "Enter") this.finishZone();
    });
  }

  addToolbar() {
    const bar = DroneRoute.panel(this.map, "dr-tools");
    const row = DroneRoute.element("div", "", bar);
    this.hint = DroneRoute.element("div", "dr-hint", bar);
    this.buttons = DroneRoute.Editor.TOOLS.map(([tool, label]) => {
      const button = DroneRoute.element("button", "", row);
      DroneRoute.element("span", `dr-symbol dr-key-${tool}`, button);
      DroneRoute.element("span", "", button, label);
      button.addEventListener("click", () => this.setTool(tool));
      return button;
    });
  }

  setTool(chosen) {
    this.tool = chosen;
    this.map.getContainer().dataset.tool = chosen;
    this.corners = [];
    this.outline = null;
    this.sketch.clearLayers();
    DroneRoute.Editor.TOOLS.forEach(([tool, , hint], i) => {
      this.buttons[i].ariaPressed = String(tool === chosen);
      if (tool === chosen) this.hint.textContent = hint;
    });
  }

  get drawsZone() {
    return this.tool === "no-fly" || this.tool === "closed";
  }

  get placesSites() {
    return this.tool !== "select" && this.tool !== "delete";
  }

  onClick(place) {
    if (this.drawsZone) return this.addCorner(place);
    if (!this.placesSites) return;
    const site = { kind: this.tool, at: place, state: "pending" };
    const marker = DroneRoute.Sites.marker(site, { interactive: false }).addTo(this.map);
    this.outbox.send({ type: "add", kind: this.tool, at: DroneRoute.position(place) }, () => marker.remove());
  }

  addCorner(place) {
    const onScreen = (each) => this.map.latLngToContainerPoint(each);
    const hits = (corner) => corner && onScreen(corner).distanceTo(onScreen(place)) < 9;
    if (hits(this.corners[0])) return this.finishZone();
    if (hits(this.corners.at(-1))) return;
    this.corners.push(place);
    const options = { renderer: this.map.droneRoute.background.svg, interactive: false };
    this.outline ??= L.polygon([], { ...options, className: `dr-sketch dr-${this.tool}` });
    this.outline.setLatLngs(this.corners).addTo(this.sketch);
    const radius = this.corners.length === 1 ? 7 : 4;
    L.circleMarker(place, { ...options, radius, className: "dr-corner" }).addTo(this.sketch);
  }

  finishZone() {
    if (this.corners.length < 3) return;
    const { corners, outline, tool } = this;
    this.setTool("select");
    outline.setLatLngs(corners).addTo(this.map);
    const event = { type: "zone", kind: tool, corners: corners.map((each) => DroneRoute.position(each)) };
    this.outbox.send(event, () => outline.remove());
  }

  watchSite(marker, site) {
    marker.on("dragend", () => {
      marker.pendingEdit = true;
      this.outbox.send({ type: "move", id: site.id, at: DroneRoute.position(marker.getLatLng()) });
    });
    marker.on("click", () => {
      if (this.drawsZone) return this.addCorner(marker.getLatLng());
      if (this.tool === "delete") marker.remove().pendingEdit = true;
      this.outbox.send({ type: this.tool === "delete" ? "delete" : "select", id: site.id });
    });
  }

  watchZone(layer, zone) {
    layer.on("click", () => {
      if (this.tool === "delete") this.outbox.send({ type: "delete-zone", id: zone.id });
    });
  }
};
