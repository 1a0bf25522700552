"use strict";
// Draws the frames that evaluation/replay.py packs. Lengths are whole steps of `data.unit` metres.
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("replay-data").textContent);
const { frames } = data;
const canvas = byId("scene"), scrub = byId("scrub"), pen = canvas.getContext("2d");
const shown = (layer) => document.querySelector(`#layers [name=${layer}]`).checked;
const TURN = 2 * Math.PI, TRAIL_FRAMES = 25, MAX_LABELS = 40, INK = "#1c2733";
const camera = { x: 0, y: 0, zoom: 1, scale: 1 };
let map = null, clock = null;

// When each frame plays: at its time, but with long gaps in the recording cut short.
const gaps = frames.map((frame, index) => frame.time - frames[Math.max(index - 1, 0)].time);
const longestGap = 10 * [...gaps].sort((a, b) => a - b)[gaps.length >> 1];
const cues = [];
for (const gap of gaps) cues.push((cues.at(-1) ?? 0) + Math.min(gap, longestGap));

const toScreen = (x, y) => [
  canvas.clientWidth / 2 + (x - camera.x) * camera.scale,
  canvas.clientHeight / 2 - (y - camera.y) * camera.scale,
];
const trackColour = (label) => data.colours[Math.abs(label) % data.colours.length];

function path(points) {
  pen.beginPath();
  for (const [x, y] of points) pen.lineTo(...toScreen(x, y));
}

// Runs `draw` in pixels, with the origin at (x, y) and the first axis along `yaw`.
function at(x, y, yaw, draw) {
  pen.save();
  pen.translate(...toScreen(x, y));
  pen.rotate(-yaw);
  pen.beginPath();
  draw();
  pen.restore();
}

function drawMap() {
  const { origin: [x, y, yaw], cell } = data.map;
  at(x, y, yaw, () => {
    pen.imageSmoothingEnabled = false;
    pen.scale(cell * camera.scale, -cell * camera.scale);
    pen.drawImage(map.image, 0, 0);
  });
}

// How far a ray goes before it meets an obstacle, which is an opaque pixel of the map.
function sight(x, y, angle, near, far) {
  if (!map) return far;
  const { origin: [x0, y0, yaw], cell } = data.map, { width, height } = map.image;
  const u = ((x - x0) * Math.cos(yaw) + (y - y0) * Math.sin(yaw)) / cell;
  const v = ((y - y0) * Math.cos(yaw) - (x - x0) * Math.sin(yaw)) / cell;
  const du = Math.cos(angle - yaw), dv = Math.sin(angle - yaw);
  for (let step = 1; step < Math.min(far / cell, 2 * (width + height)); step += 0.5) {
    const column = Math.floor(u + step * du), row = Math.floor(v + step * dv);
    const inside = column >= 0 && column < width && row >= 0 && row < height;
    if (inside && map.pixels[4 * (row * width + column) + 3] === 255) return Math.max(step * cell, near);
  }
  return far;
}

function drawView([index, x, y, yaw]) {
  for (const [centre, half] of data.sensors[index].sectors) drawSector(index, x, y, yaw + centre, 2 * half);
}

function drawSector(index, x, y, yaw, angle) {
  const { near, far, colour } = data.sensors[index];
  const rays = Array.from({ length: 181 }, (_, i) => yaw + angle * (i / 180 - 0.5));
  const along = (ray, range) => [x + range * Math.cos(ray), y + range * Math.sin(ray)];
  const outer = rays.map((ray) => along(ray, sight(x, y, ray, near, far)));
  path([...outer, ...rays.reverse().map((ray) => along(ray, near))]);
  pen.fillStyle = colour + (angle > 6.28 ? "0c" : "1c");
  pen.fill();
  if (angle > 6.28) path(outer);
  pen.closePath();
  pen.strokeStyle = colour + "55";
  pen.stroke();
}

function drawSensor([index, x, y, yaw], history) {
  const { name, colour } = data.sensors[index];
  pen.strokeStyle = pen.fillStyle = colour;
  path(history.flatMap((frame) => frame.poses.filter((p) => p[0] === index).map((p) => p.slice(1))));
  pen.stroke();
  at(x, y, yaw, () => {
    for (const corner of [[11, 0], [-7, 7], [-3, 0], [-7, -7]]) pen.lineTo(...corner);
    pen.fill();
  });
  if (data.sensors.length > 1) at(x, y, 0, () => pen.fillText(name, 10, 18));
}

function drawTracks(tracks, history) {
  const trails = new Map(tracks.map(([label]) => [label, []]));
  for (const frame of history) for (const [label, x, y] of frame.tracks) trails.get(label)?.push([x, y]);
  for (const [label, x, y, major, minor, degrees, unseenTenths, stands] of tracks) {
    pen.strokeStyle = pen.fillStyle = trackColour(label);
    path(trails.get(label));
    pen.stroke();
    at(x, y, (degrees * TURN) / 360, () => {
      pen.arc(0, 0, tracks.length > MAX_LABELS ? 2 : 3.5, 0, TURN);
      if (unseenTenths) pen.stroke();
      else pen.fill();
      pen.beginPath();
      pen.ellipse(0, 0, major * camera.scale, minor * camera.scale, 0, 0, TURN);
      if (unseenTenths) pen.setLineDash([5, 4]);
      pen.stroke();
      pen.globalAlpha = unseenTenths ? 0.04 : 0.12;
      pen.fill();
    });
    const note = unseenTenths ? ` (${stands ? "stands, " : ""}unseen ${(unseenTenths / 10).toFixed(1)} s)` : "";
    if (tracks.length <= MAX_LABELS * camera.zoom ** 2) at(x, y, 0, () => pen.fillText(label + note, 9, -8));
  }
}

function drawScale() {
  const metres = 10 ** Math.floor(Math.log10((220 / camera.scale) * data.unit));
  const pixels = (metres / data.unit) * camera.scale, bottom = canvas.clientHeight - 14;
  pen.fillStyle = INK;
  pen.fillRect(14, bottom, pixels, 2);
  pen.fillText(`${Number(metres.toPrecision(1))} m`, 14, bottom - 6);
}

function draw() {
  const index = Number(scrub.value), frame = frames[index];
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = "12px system-ui, sans-serif";
  camera.scale = camera.zoom * Math.min(width / data.size[0], height / data.size[1]);
  if (shown("view")) frame.poses.forEach(drawView);
  if (map) drawMap();
  pen.strokeStyle = "#8793a1";
  for (const [x, y] of shown("detections") ? frame.detections : []) {
    at(x, y, TURN / 8, () => { pen.rect(-4, 0, 8, 0); pen.rect(0, -4, 0, 8); pen.stroke(); });
  }
  pen.strokeStyle = INK;
  const side = frame.truth.length > MAX_LABELS ? 5 : 11;
  for (const [x, y] of shown("truth") ? frame.truth : []) {
    at(x, y, TURN / 8, () => pen.strokeRect(-side / 2, -side / 2, side, side));
  }
  pen.lineWidth = 1.5;
  const history = frames.slice(Math.max(index - TRAIL_FRAMES, 0), index + 1);
  if (shown("tracks")) drawTracks(frame.tracks, history);
  for (const pose of frame.poses) drawSensor(pose, history);
  drawScale();
  byId("status").textContent = frame.status;
}

function setPlaying(playing) {
  if (playing && scrub.value === scrub.max) scrub.value = 0;
  clock = playing ? { time: cues[scrub.value], wall: performance.now() } : null;
  byId("play").textContent = playing ? "Pause" : "Play";
  if (playing) tick(clock);
}

function tick(started) {
  if (clock !== started) return;
  const now = performance.now();
  clock.time += ((now - clock.wall) / 1000) * byId("speed").value;
  clock.wall = now;
  let index = Number(scrub.value);
  while (cues[index + 1] <= clock.time) index++;
  scrub.value = index;
  draw();
  if (index === frames.length - 1) setPlaying(false);
  else requestAnimationFrame(() => tick(started));
}

// The speed that is chosen at first plays the whole run in about twenty seconds.
const fitting = Math.max(1, Number((cues.at(-1) / 20).toPrecision(1)));
for (const speed of [...new Set([0.25, 1, fitting, 4 * fitting])]) {
  byId("speed").add(new Option(`${speed}×`, speed, false, speed === fitting));
}
scrub.max = frames.length - 1;
scrub.value = Math.floor(frames.length / 2);
scrub.oninput = () => { setPlaying(false); draw(); };
byId("play").onclick = () => setPlaying(!clock);
byId("layers").onchange = window.onresize = draw;
canvas.ondblclick = () => { Object.assign(camera, { x: 0, y: 0, zoom: 1 }); draw(); };
canvas.onpointermove = (event) => {
  if (!event.buttons) return;
  camera.x -= event.movementX / camera.scale;
  camera.y += event.movementY / camera.scale;
  draw();
};
canvas.onwheel = (event) => {
  if (!event.ctrlKey) return;
  event.preventDefault();
  const factor = event.deltaY < 0 ? 1.2 : 1 / 1.2, shift = (1 - 1 / factor) / camera.scale;
  camera.x += (event.offsetX - canvas.clientWidth / 2) * shift;
  camera.y -= (event.offsetY - canvas.clientHeight / 2) * shift;
  camera.zoom *= factor;
  draw();
};
if (data.map) {
  const image = new Image();
  image.onload = () => {
    const copy = Object.assign(document.createElement("canvas"), { width: image.width, height: image.height });
    const context = copy.getContext("2d");
    context.drawImage(image, 0, 0);
    map = { image, pixels: context.getImageData(0, 0, image.width, image.height).data };
    draw();
  };
  image.src = data.map.image;
}
draw();
