// A load's layers to scale, with tools that can be dragged and turned. The origin is at the bottom left.
/** @import { Board } from "./board.js" */
import { clamp, h, percent, snap } from "./dom.js";
import { drag, under } from "./drag.js";
import { number, say } from "./text.js";

const GRID_MM = 10;
const REACH_PX = 7;

/**
 * @param {Board} board
 * @param {Load} load
 */
function layersOf(board, load) {
  return board.plant.autoclaves.find(({ name }) => name === load.autoclave)?.layers ?? [];
}

/**
 * Turn a tool about its corner, and push it back onto the layer if it would stick out.
 * @param {Board} board
 * @param {Load} load
 * @param {PlacedTool} tool
 */
export function turn(board, load, tool) {
  const layer = layersOf(board, load).find((each) => each.number === tool.layer);
  const x = clamp(tool.x, 0, layer.length - tool.across);
  const y = clamp(tool.y, 0, layer.width - tool.along);
  return board.ask("move_tool", [load.name, tool.name, x, y, !tool.rotated, tool.layer]);
}

/**
 * It snaps to the layer's edges, and to its neighbours at the plant's clearance. With Shift held it is turned.
 * @param {Board} board
 * @param {Load} load
 * @param {PlacedTool} tool
 */
function dragTool(board, down, load, tool) {
  const home = down.currentTarget.getBoundingClientRect();
  const grip = { x: (down.clientX - home.left) / home.width, y: (home.bottom - down.clientY) / home.height };
  const aim = (event) => {
    const element = under(event, "[data-layer]");
    if (!element) {
      const left = home.left + event.clientX - down.clientX;
      const top = home.top + event.clientY - down.clientY;
      return { box: { left, top, width: home.width, height: home.height }, label: tool.name };
    }
    const layer = layersOf(board, load).find((each) => each.number === Number(element.dataset.layer));
    const frame = element.getBoundingClientRect();
    const scale = frame.width / layer.length;
    const [along, across] = event.shiftKey ? [tool.across, tool.along] : [tool.along, tool.across];
    const others = load.tools.filter((other) => other.name !== tool.name && other.layer === layer.number);
    const gap = board.plant.clearance;
    const settle = (wanted, size, room, spans) => {
      const stops = spans.flatMap(([start, length]) => [start - gap - size, start + length + gap]);
      return clamp(snap(wanted, [0, room - size, ...stops], REACH_PX / scale, GRID_MM), 0, room - size);
    };
    const x = settle(
      (event.clientX - frame.left) / scale - grip.x * along,
      along,
      layer.length,
      others.map((o) => [o.x, o.along]),
    );
    const y = settle(
      (frame.bottom - event.clientY) / scale - grip.y * across,
      across,
      layer.width,
      others.map((o) => [o.y, o.across]),
    );
    const rotated = tool.rotated !== event.shiftKey;
    const moved = x !== tool.x || y !== tool.y || layer.number !== tool.layer || event.shiftKey;
    return {
      box: {
        left: frame.left + x * scale,
        top: frame.bottom - (y + across) * scale,
        width: along * scale,
        height: across * scale,
      },
      label: `${tool.name} · x ${number(x)} · y ${number(y)}`,
      send: moved && (() => board.ask("move_tool", [load.name, tool.name, x, y, rotated, layer.number])),
    };
  };
  drag(board, down, { aim, click: () => board.chooseOrder(tool.cures[0].order) });
}

/**
 * @param {Board} board
 * @param {Load} load
 * @param {Layer} layer
 * @param {PlacedTool} tool
 */
function toolBox(board, load, layer, tool) {
  const orders = tool.cures.map((cure) => cure.order);
  const style = {
    left: percent(tool.x / layer.length),
    bottom: percent(tool.y / layer.width),
    width: percent(tool.along / layer.length),
    height: percent(tool.across / layer.width),
  };
  const flags = {
    chosen: orders.includes(board.chosen.order),
    late: orders.some((order) => board.plan.orders[order]?.late),
  };
  const size = `${number(tool.along)} × ${number(tool.across)} mm`;
  const title = [`${tool.name} · ${size}`, ...tool.rules, ...orders].join("\n");
  const onpointerdown = (down) => dragTool(board, down, load, tool);
  return h(
    "div.tool",
    { style, flags, title, data: { tool: tool.name, order: orders[0] }, onpointerdown },
    h("b", {}, tool.name),
    h("span", {}, orders.join(" ")),
  );
}

/**
 * @param {Board} board
 * @param {Load} load
 */
export function bed(board, load) {
  const layers = layersOf(board, load);
  const longest = Math.max(...layers.map((l) => l.length));
  const widths = layers.reduce((sum, l) => sum + l.width, 0);
  // One scale for all layers: the largest at which they fit both ways, beside their captions.
  const millimetre = `min(100cqw / ${longest}, max(100cqh - ${20 * layers.length}px, ${60 * layers.length}px) / ${widths})`;
  return h(
    "div.bed",
    {
      data: { load: load.name },
      style: { maxHeight: `calc(100cqw * ${widths / longest} + ${20 * layers.length + 4}px)` },
    },
    layers.map((layer) => {
      const style = { width: `calc(${millimetre} * ${layer.length})`, aspectRatio: layer.length / layer.width };
      const tools = load.tools.filter((tool) => tool.layer === layer.number);
      const sizes = { layer: layer.number, length: number(layer.length), width: number(layer.width) };
      return [
        h("div.caption", {}, say("panel.layer", sizes)),
        h(
          "div.layer",
          { style, data: { layer: layer.number } },
          tools.map((tool) => toolBox(board, load, layer, tool)),
        ),
      ];
    }),
  );
}
