// The map's entry point. The other files each add one part to `DroneRoute`.
// Names come from planners, so they are only ever set as textContent.
"use strict";

// Makes Leaflet use 2D transforms. With 3D ones, the browser keeps a layer for each marker and
// composites them all in every frame.
L.Browser.ie3d = true;

window.DroneRoute = {
  // The width up to which map.css lays the panels out for a small map.
  SMALL_PX: 620,

  element(tag, className, parent, text) {
    const node = L.DomUtil.create(tag, className, parent);
    if (text !== undefined) node.textContent = text;
    return node;
  },

  // An element in a vehicle's colour, which fades when another vehicle is highlighted.
  vehicleElement({ name, colour }, tag, className, parent) {
    const node = DroneRoute.element(tag, className, parent);
    node.style.setProperty("--colour", colour);
    node.dataset.vehicle = name;
    return node;
  },

  // A box over the map, whose clicks and scrolling do not reach the map.
  panel(map, className) {
    const node = DroneRoute.element("div", `dr-panel ${className}`, map.getContainer());
    L.DomEvent.disableClickPropagation(node).disableScrollPropagation(node);
    return node;
  },

  // The first line is the heading.
  addTooltip(layer, lines, options) {
    const content = () => {
      const box = DroneRoute.element("div", "dr-tip");
      lines.forEach((line) => DroneRoute.element("div", "", box, line));
      return box;
    };
    return layer.bindTooltip(content, { direction: "top", opacity: 1, ...options });
  },

  // A Leaflet position as the server expects it: [lat, lon].
  position(place) {
    const { lat, lng } = place.wrap();
    return [lat, lng].map((degrees) => Number(degrees.toFixed(6)));
  },

  // Draws `spec` on `map`, changing only what differs from the spec before.
  show(map, spec) {
    map.droneRoute ??= new DroneRoute.View(map);
    return map.droneRoute.update(spec);
  },
};

// Tells the dashboard what the planner did. Streamlit keeps only a component's last value, so
// each message repeats every event that the server has not yet acknowledged.
DroneRoute.Outbox = class {
  constructor() {
    this.sender = Math.random().toString(36).slice(2);
    this.pending = [];
    this.sent = 0;
  }

  send(event, onAcknowledged) {
    this.pending.push({ event: { ...event, number: ++this.sent }, onAcknowledged });
    const events = this.pending.map((each) => each.event);
    window.Streamlit?.setComponentValue({ sender: this.sender, events });
  }

  acknowledge(ack) {
    if (ack?.sender !== this.sender) return;
    while (this.pending.length && this.pending[0].event.number <= ack.number) {
      this.pending.shift().onAcknowledged?.();
    }
  }
};

DroneRoute.View = class {
  constructor(map) {
    // The styles may arrive after this script, and they show the map again.
    map.getContainer().style.visibility = "hidden";
    this.map = map;
    this.spec = {};
    this.sources = {};
    this.rings = [];
    this.highlighted = null;
    this.outbox = new DroneRoute.Outbox();
    this.background = new DroneRoute.Background(map);
    this.sites = new DroneRoute.Sites(map);
    this.routes = new DroneRoute.Routes(map, (name) => this.spec.picking || this.choose(name));
    this.scale = L.control.scale({ imperial: false, position: "bottomleft" });
    this.banner = DroneRoute.panel(map, "dr-banner");
    map.attributionControl.setPrefix(false);
    this.addFitButton();
    map.on("click", ({ latlng }) => {
      if (this.spec.picking) this.outbox.send({ type: "pick", at: DroneRoute.position(latlng) });
    });
    map.on("moveend", () => {
      this.routes.showSignsIfFew();
      this.highlight(this.highlighted);
    });
    // The wheel scrolls the page past a plan, until the planner clicks on the map.
    const container = map.getContainer();
    container.addEventListener("pointerdown", () => map.scrollWheelZoom.enable());
    container.addEventListener("pointerenter", () => this.editor || map.scrollWheelZoom.disable());
    // Until the planner touches it, the view follows the size of its iframe.
    for (const name of ["pointerdown", "wheel"]) {
      container.addEventListener(name, () => (this.moved = true), { passive: true });
    }
    new ResizeObserver(() => {
      map.invalidateSize();
      this.legend?.adaptToWidth(map.getSize().x);
      if (!this.moved) this.fit();
    }).observe(container);
  }

  async update(spec) {
    const before = this.spec;
    this.spec = spec;
    if (spec.editable) this.editor ??= new DroneRoute.Editor(this);
    if (spec.view.key !== before.view?.key) this.fit();
    this.background.setTiles(spec.tiles);
    this.load("base", spec.base).then((base) => {
      if (spec === this.spec) this.background.setBase(base);
    });
    const scene = await this.load("scene", spec.scene);
    if (spec !== this.spec) return;
    this.draw(scene);
    this.outbox.acknowledge(spec.ack);
    this.setReach(spec.reach);
    this.background.setPicked(spec.picked);
    this.highlight(spec.highlight);
    this.banner.textContent = spec.banner;
    this.map.getContainer().classList.toggle("dr-stale", spec.stale);
    this.map.getContainer().classList.toggle("dr-picking", spec.picking);
  }

  setReach(rings) {
    if (JSON.stringify(rings) === JSON.stringify(this.rings)) return;
    this.rings = rings;
    this.background.setReach(rings);
    this.fit();
  }

  // A source is the data itself, or its URL. The last one of each kind is cached.
  load(kind, source) {
    if (this.sources[kind]?.source !== source) {
      const data = typeof source === "string" ? this.download(kind, source) : Promise.resolve(source);
      this.sources[kind] = { source, data };
    }
    return this.sources[kind].data;
  }

  // The server may drop a file until the page's rerun is over, so keep trying while it is needed.
  async download(kind, address) {
    for (let pauseMs = 250; this.spec[kind] === address; pauseMs = Math.min(2 * pauseMs, 4000)) {
      const data = await fetch(address).then((reply) => reply.ok && reply.json()).catch(() => null);
      if (data) return data;
      await new Promise((resolve) => setTimeout(resolve, pauseMs));
    }
  }

  draw(scene) {
    // Even if the scene is the same, so that a marker goes back after a refused move.
    this.sites.set(scene.sites, this.editor, this.spec.selected);
    if (scene === this.scene) return;
    this.scene = scene;
    scene.diagram ? this.scale.remove() : this.scale.addTo(this.map);
    this.map.getContainer().classList.toggle("dr-diagram", scene.diagram);
    this.background.setZones(scene, this.editor);
    this.routes.set(scene.vehicles);
    this.playback?.remove();
    this.legend?.remove();
    this.legend = new DroneRoute.Legend(this.map, scene, (name) => this.choose(name));
    this.playback = scene.vehicles.length ? new DroneRoute.Playback(this, scene) : null;
  }

  choose(name) {
    const vehicle = name === this.highlighted ? null : name;
    this.highlight(vehicle);
    if (this.spec.reports_highlight) this.outbox.send({ type: "highlight", vehicle });
  }

  highlight(name) {
    this.highlighted = name;
    this.sites.highlight(name);
    for (const node of this.map.getContainer().querySelectorAll("[data-vehicle]")) {
      node.classList.toggle("dr-faded", Boolean(name) && node.dataset.vehicle !== name);
    }
  }

  fit() {
    const { x: width, y: height } = this.map.getSize();
    if (!this.spec.view || !width || !height) return;
    this.moved = false;
    const shown = [...this.spec.view.bounds, ...this.rings.flatMap((ring) => ring.points)];
    const isSmall = width <= DroneRoute.SMALL_PX;
    const top = this.editor ? 84 : isSmall || this.spec.banner ? 64 : 28;
    this.map.fitBounds(shown, {
      paddingTopLeft: [40, top],
      paddingBottomRight: [isSmall || this.editor ? 30 : 215, this.editor ? 28 : 80],
      maxZoom: 17,
      animate: false,
    });
  }

  addFitButton() {
    const button = DroneRoute.element("a", "dr-fit", this.map.zoomControl.getContainer());
    Object.assign(button, { href: "#", title: "Show every stop", role: "button" });
    L.DomEvent.on(button, "click", (event) => {
      L.DomEvent.stop(event);
      this.fit();
    });
  }
};
