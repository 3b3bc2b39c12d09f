// The markers of depots, hubs and customers. Only those that changed are drawn again.
"use strict";

DroneRoute.Sites = class {
  static SIZES = { depot: 26, hub: 22, customer: 13, numbered: 19, unserved: 20 };
  static RAISED = { depot: 600, unserved: 500, hub: 400 };

  static marker(site, options) {
    const { SIZES, RAISED } = DroneRoute.Sites;
    const numbered = site.kind === "customer" && site.mark;
    const size = SIZES[site.state] ?? SIZES[numbered ? "numbered" : site.kind];
    const badge = DroneRoute.element("div", `dr-site dr-${site.kind}`, null, site.mark ?? "");
    if (site.state) badge.classList.add(`dr-${site.state}`);
    if (site.colour) badge.style.setProperty("--colour", site.colour);
    if (site.vehicle) badge.dataset.vehicle = site.vehicle;
    if (site.id) badge.dataset.site = site.id;
    if (site.caption) DroneRoute.element("span", "dr-caption", badge, site.caption);
    return L.marker(site.at, {
      icon: L.divIcon({ html: badge, className: "", iconSize: [size, size] }),
      zIndexOffset: RAISED[site.state] ?? RAISED[site.kind] ?? 0,
      keyboard: false,
      ...options,
    });
  }

  constructor(map) {
    this.map = map;
    this.drawn = new Map();
  }

  set(sites, editor) {
    const wanted = new Map(sites.map((site) => [JSON.stringify(site), site]));
    for (const [key, marker] of this.drawn) {
      if (!wanted.has(key) || marker.displaced) {
        marker.remove();
        this.drawn.delete(key);
      }
    }
    for (const [key, site] of wanted) {
      if (this.drawn.has(key)) continue;
      const marker = DroneRoute.Sites.marker(site, { draggable: Boolean(editor) });
      DroneRoute.describe(marker, site.lines, { offset: [0, -8] }).addTo(this.map);
      editor?.watchSite(marker, site);
      this.drawn.set(key, marker);
    }
    this.map.getContainer().classList.toggle("dr-crowded", sites.length > 300);
  }

  select(id) {
    for (const badge of this.map.getContainer().querySelectorAll("[data-site]")) {
      badge.classList.toggle("dr-selected", badge.dataset.site === id);
    }
  }
};
