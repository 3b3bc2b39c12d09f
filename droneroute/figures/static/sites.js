// The markers of depots, hubs and customers. Only those that changed are drawn again.
// With many sites, customers are dots on a canvas, and the one under the pointer becomes a marker.
"use strict";

DroneRoute.Sites = class {
  static SIZES = { depot: 26, hub: 22, customer: 13, numbered: 19, unserved: 20, partly: 20 };
  static Z_OFFSETS = { depot: 600, unserved: 500, partly: 500, hub: 400 };
  static MOST_MARKERS = 300;
  static HOVER_PX = 6;
  static TOOLBAR_PX = 90;
  // These match the markers in map.css, since CSS does not apply to a canvas.
  static DOTS = {
    default: (fillColor = "#3d4b57") => ({ radius: 4.3, weight: 1.2, color: "#fff", fillColor }),
    "by-air": (color) => ({ radius: 3.6, weight: 2.4, color, fillColor: "#fff" }),
    unserved: () => ({ radius: 5.5, weight: 1.5, color: "#1b2733", fillColor: "#c1121f" }),
    partly: (fillColor) => ({ radius: 5, weight: 2.5, color: "#c1121f", fillColor }),
    late: (fillColor) => ({ radius: 5, weight: 2.5, color: "#e69f00", fillColor }),
  };

  static marker(site, options) {
    const { SIZES, Z_OFFSETS } = DroneRoute.Sites;
    const numbered = site.kind === "customer" && site.mark;
    const size = SIZES[site.state] ?? SIZES[numbered ? "numbered" : site.kind];
    const badge = DroneRoute.element("div", `dr-site dr-${site.kind}`, null, site.mark ?? "");
    if (site.state) badge.classList.add(`dr-${site.state}`);
    if (site.late) badge.classList.add("dr-late");
    if (site.gives) badge.classList.add("dr-gives");
    if (site.colour) badge.style.setProperty("--colour", site.colour);
    if (site.vehicle) badge.dataset.vehicle = site.vehicle;
    if (site.id) badge.dataset.site = site.id;
    if (site.caption) DroneRoute.element("span", "dr-caption", badge, site.caption);
    return L.marker(site.at, {
      icon: L.divIcon({ html: badge, className: "", iconSize: [size, size] }),
      zIndexOffset: Z_OFFSETS[site.state] ?? Z_OFFSETS[site.kind] ?? 0,
      keyboard: false,
      ...options,
    });
  }

  constructor(map) {
    this.map = map;
    // By site id: the site, its content as text, and its marker or dot.
    this.drawn = new Map();
    this.highlighted = null;
    Object.assign(map.createPane("dots").style, { zIndex: 500, pointerEvents: "none" });
    this.canvas = L.canvas({ pane: "dots", padding: 0.3 });
    map.getContainer().addEventListener("mousemove", (event) => this.onPointer(event));
  }

  set(sites, editor, selectedId) {
    const { MOST_MARKERS } = DroneRoute.Sites;
    Object.assign(this, { editor, selectedId });
    this.crowded = sites.length > MOST_MARKERS;
    this.manyUnserved = sites.filter((site) => site.state === "unserved").length > MOST_MARKERS;
    const wanted = new Set(sites.map((site) => site.id));
    for (const [id, { layer }] of this.drawn) {
      if (wanted.has(id)) continue;
      layer.remove();
      this.drawn.delete(id);
    }
    for (const site of sites) this.draw(site);
    for (const badge of this.map.getContainer().querySelectorAll("[data-site]")) {
      badge.classList.toggle("dr-selected", badge.dataset.site === selectedId);
    }
  }

  draw(site) {
    const [content, isDot, old] = [JSON.stringify(site), this.isDot(site), this.drawn.get(site.id)];
    if (old?.content === content && old.isDot === isDot && !old.layer.pendingEdit) return;
    old?.layer.remove();
    const layer = (isDot ? this.dot(site) : this.liveMarker(site)).addTo(this.map);
    this.drawn.set(site.id, { site, content, isDot, layer });
  }

  isDot({ id, kind, state }) {
    const standsOut = kind !== "customer" || (state === "unserved" && !this.manyUnserved);
    return this.crowded && !standsOut && id !== this.selectedId && id !== this.hoveredId;
  }

  dot(site) {
    const { DOTS } = DroneRoute.Sites;
    const look = DOTS[site.late ? "late" : site.state] ?? DOTS.default;
    const style = { ...look(site.colour), ...this.fading(site) };
    return L.circleMarker(site.at, { renderer: this.canvas, interactive: false, ...style });
  }

  liveMarker(site) {
    const options = { draggable: Boolean(this.editor), bubblingMouseEvents: !this.editor };
    const marker = DroneRoute.Sites.marker(site, options);
    this.editor?.watchSite(marker, site);
    // Near the top, a tooltip above the marker would be cut off or lie under the toolbar.
    marker.on("tooltipopen", ({ tooltip }) => {
      const roomPx = this.map.latLngToContainerPoint(marker.getLatLng()).y;
      const fits = tooltip.getElement().offsetHeight + DroneRoute.Sites.TOOLBAR_PX < roomPx;
      const below = { direction: "bottom", offset: [0, 8] };
      Object.assign(tooltip.options, fits ? { direction: "top", offset: [0, -8] } : below);
      tooltip.update();
    });
    return DroneRoute.addTooltip(marker, site.lines, { offset: [0, -8] });
  }

  fading({ vehicle }) {
    const opacity = vehicle && this.highlighted && vehicle !== this.highlighted ? 0.16 : 1;
    return { opacity, fillOpacity: opacity };
  }

  highlight(name) {
    if (name === this.highlighted) return;
    this.highlighted = name;
    for (const { site, isDot, layer } of this.drawn.values()) {
      if (isDot) layer.setStyle(this.fading(site));
    }
  }

  onPointer(event) {
    if (!this.crowded || event.buttons) return;
    // There may be no free spot between the dots, so tools that add sites ignore them.
    const isCovered = event.target.closest(".dr-panel, .leaflet-control") || this.editor?.placesSites;
    const id = isCovered ? undefined : this.nearestId(this.map.mouseEventToLayerPoint(event));
    if (id === this.hoveredId) return;
    const changed = [this.drawn.get(this.hoveredId), this.drawn.get(id)];
    this.hoveredId = id;
    // A marker that was just moved or deleted is left alone until the server answers.
    for (const each of changed) if (each && !each.layer.pendingEdit) this.draw(each.site);
    this.drawn.get(id)?.layer.openTooltip();
  }

  nearestId(point) {
    let [nearest, nearestPx] = [undefined, DroneRoute.Sites.HOVER_PX];
    for (const { site, layer } of this.drawn.values()) {
      const gapPx = this.map.latLngToLayerPoint(layer.getLatLng()).distanceTo(point);
      if (gapPx < nearestPx && !layer.pendingEdit) [nearest, nearestPx] = [site.id, gapPx];
    }
    return nearest;
  }
};
