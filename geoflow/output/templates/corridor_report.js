"use strict";
// Links the map and the profiles. Each track has evenly spaced readings; x and y are shares of the map.
const tracks = JSON.parse(document.getElementById("tracks").textContent);
const map = document.getElementById("map");
const spot = document.getElementById("spot");
const reading = document.getElementById("reading");
const probes = document.querySelectorAll(".probe");
const REACH_PX = 40;

function describe(track, index) {
  const km = (track.length_km * index) / (track.x.length - 1);
  const gradient = track.gradient_permille[index];
  const ground = track.dem_m[index];
  const structure = track.structures.find(([start, end]) => start <= km && km <= end);
  return [
    `${track.kind}, km ${km.toFixed(2)}: ${gradient < 0 ? "−" : "+"}${Math.abs(gradient).toFixed(1)} ‰`,
    `${track.height_m[index].toFixed(0)} m` + (ground === null ? "" : `, ground ${ground.toFixed(0)} m`),
    ...(structure ? [structure[2]] : []),
  ].join("\n");
}

function clear() {
  for (const mark of document.querySelectorAll("#spot, #reading, .probe > *")) mark.hidden = true;
}

function show(number, index, onMap) {
  clear();
  const track = tracks[number];
  const share = index / (track.x.length - 1);
  Object.assign(spot.style, {
    left: `${100 * track.x[index]}%`, top: `${100 * track.y[index]}%`, background: track.colour,
  });
  spot.hidden = false;
  reading.textContent = describe(track, index);
  reading.hidden = !onMap;
  for (const probe of probes) {
    if (Number(probe.dataset.track) !== number) continue;
    const [cursor, label] = probe.children;
    cursor.style.left = `${100 * share}%`;
    label.style.left = share < 0.5 ? `${100 * share}%` : "";
    label.style.right = share < 0.5 ? "" : `${100 - 100 * share}%`;
    label.textContent = reading.textContent;
    cursor.hidden = label.hidden = false;
  }
}

function follow(element, point) {
  const move = (event) => {
    const box = element.getBoundingClientRect();
    point(event.clientX - box.left, event.clientY - box.top, box);
  };
  element.addEventListener("pointermove", move);
  element.addEventListener("pointerdown", move);
  // A finger leaves as soon as it lifts, and its reading should stay.
  element.addEventListener("pointerleave", (event) => event.pointerType === "touch" || clear());
}

for (const probe of probes) {
  const number = Number(probe.dataset.track);
  follow(probe, (x, y, box) => {
    const share = Math.min(Math.max(x / box.width, 0), 1);
    show(number, Math.round(share * (tracks[number].x.length - 1)), false);
  });
}

follow(map, (x, y, box) => {
  let nearest = { away: REACH_PX };
  tracks.forEach((track, number) => track.x.forEach((across, index) => {
    const away = Math.hypot(across * box.width - x, track.y[index] * box.height - y);
    if (away < nearest.away) nearest = { away, number, index };
  }));
  if (nearest.number === undefined) clear();
  else show(nearest.number, nearest.index, true);
});
