// What lies under the plan: streets, buildings and water, tiles, zones, a drone's range
// and a picked place.
"use strict";

DroneRoute.Background = class {
  static CREDIT = "© OpenStreetMap contributors";

  constructor(map) {
    this.map = map;
    // Our own drawing lies under the tiles, so it shows wherever they fail to load.
    map.createPane("base").style.zIndex = 150;
    map.createPane("zones").style.zIndex = 350;
    this.canvas = L.canvas({ pane: "base", padding: 0.3 });
    this.svg = L.svg({ pane: "zones", padding: 0.5 });
    this.baseLayers = L.layerGroup().addTo(map);
    this.zones = L.layerGroup().addTo(map);
    this.reach = L.layerGroup().addTo(map);
    this.picked = L.layerGroup().addTo(map);
    map.on("zoomend", () => this.streets?.setStyle({ weight: this.streetWeight() }));
  }

  streetWeight() {
    return Math.min(9, Math.max(1, 2.6 * 1.6 ** (this.map.getZoom() - 15)));
  }

  setBase(base) {
    if (base === this.base) return;
    this.base = base;
    this.baseLayers.clearLayers();
    if (!base) return;
    const shared = { renderer: this.canvas, interactive: false };
    const fill = (fillColor) => ({ ...shared, stroke: false, fillColor, fillOpacity: 1 });
    const layers = [
      L.rectangle(base.bounds, fill("#EAEAE5")),
      L.polygon(base.water, fill("#CBDFEC")),
      L.polygon(base.buildings, { ...fill("#D9D8D1"), fillRule: "nonzero" }),
      (this.streets = L.polyline(base.streets, {
        ...shared,
        color: "#FFFFFF",
        weight: this.streetWeight(),
        attribution: DroneRoute.Background.CREDIT,
      })),
    ];
    layers.filter((layer) => !layer.isEmpty()).forEach((layer) => layer.addTo(this.baseLayers));
  }

  setTiles(address) {
    if (address === this.tilesAddress) return;
    this.tilesAddress = address;
    this.tiles?.remove();
    const options = { maxZoom: 19, attribution: DroneRoute.Background.CREDIT };
    this.tiles = address ? L.tileLayer(address, options).addTo(this.map) : null;
  }

  setZones(scene, editor) {
    this.zones.clearLayers();
    const outline = (rings, className, options) =>
      L.polygon(rings, { renderer: this.svg, className, ...options }).addTo(this.zones);
    for (const zone of scene.zones) {
      if (zone.margin) outline(zone.margin, "dr-margin", { interactive: false });
      const layer = outline(zone.rings, `dr-zone dr-${zone.kind}`);
      DroneRoute.addTooltip(layer, zone.lines, { sticky: true });
      editor?.watchZone(layer, zone);
    }
    if (scene.closedStreets.length) {
      const options = { renderer: this.svg, className: "dr-closed-street", interactive: false };
      L.polyline(scene.closedStreets, options).addTo(this.zones);
    }
  }

  setPicked(picked) {
    this.picked.clearLayers();
    if (!picked) return;
    const { at, radius_m: radius } = picked;
    const options = { renderer: this.svg, interactive: false, className: "dr-sketch dr-closed" };
    if (radius) L.circle(at, { ...options, radius }).addTo(this.picked);
    const style = { interactive: false, zIndexOffset: 1000 };
    DroneRoute.Sites.marker({ kind: "customer", state: "picked", at }, style).addTo(this.picked);
  }

  setReach(rings) {
    this.reach.clearLayers();
    for (const ring of rings) {
      const layer = L.polygon(ring.points, { renderer: this.svg, className: "dr-reach" });
      DroneRoute.addTooltip(layer, ring.lines, { sticky: true }).addTo(this.reach);
    }
  }
};
