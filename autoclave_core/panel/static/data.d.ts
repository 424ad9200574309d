// The shape of all that Python sends to the board. `display.py` makes it, and a test holds it to these declarations.
// A time is a number of minutes on the plant's clock. Lengths are in millimetres.

/** One message from Python, with the parts that have changed. */
interface Update {
  serial: number; // counts the messages
  words?: Words;
  plant?: Plant;
  plan?: Plan | null;
  loads?: (Load | string)[]; // a load that has not changed comes as its name
  status?: Status;
  clock?: Clock;
  progress?: Progress | null;
  reply?: Reply;
}

interface Reply {
  id: string;
  value?: unknown;
  error?: string;
  stopped?: boolean; // a slow question was cut short
}

/** The value of the reply to each question. The other requests make changes, and their replies have no value. */
interface Answers {
  ping: Clock;
  cancel: null;
  takers: string[];
  cures: CureLeft[];
  explain: Explanation;
  try_remedy: Remedy | null; // null if it does not help
  promise: PromisedDates;
  ticked: Ticked;
  read_log: Actual[];
  counts: Table;
  sources: Sources;
  inspect: Reading | null; // null for a saved plan
  upload: Reading | null;
  choose: Reading;
  discard: null;
  suggested_name: string;
  printed_page: string;
  saved_report: string;
}

interface Words {
  language: string;
  entries: Record<string, Wording>;
}

interface Wording {
  one: string;
  many: string;
}

interface Span {
  start: number;
  end: number;
}

interface Plant {
  name: string;
  simulated: boolean;
  size: string;
  start: number;
  end: number;
  changeover: number;
  clearance: number;
  settings: Settings;
  autoclaves: Autoclave[];
  colours: Record<string, Colour>; // by program
  crews: Crew[];
  tools: string[];
  parts: Record<string, string[]>; // the tools of each
  orders: Order[];
  downtime: Outage[];
  absences: Outage[];
  findings: Finding[];
  warnings: string[];
  notes: string[];
}

interface Finding {
  kind: string;
  label: string;
  text: string;
}

interface Table {
  headings: string[];
  rows: string[][];
}

interface Settings {
  changeover_h: number;
  transfer_h: number;
  max_area_share: number; // in percent
  max_parts_per_layer: number | null;
  change_cost: number | null;
  max_wait_days: number | null;
  overrun: number; // in percent
}

interface Autoclave {
  name: string;
  layers: Layer[];
  off: Span[];
  closed: Span[];
  running: RunningLoad[];
}

interface RunningLoad {
  name: string;
  program: string;
  start: number;
  end: number;
}

interface Outage {
  row: number;
  start: number;
  end: number;
  text: string;
}

interface Layer {
  number: number;
  length: number;
  width: number;
}

interface Colour {
  fill: string;
  ink: string;
}

interface Crew {
  name: string;
  label: string;
}

interface Order {
  name: string;
  part: string;
  priority: number;
  due: number | null;
  set: string | null;
  rules: string[];
}

interface Plan {
  start: number;
  end: number;
  orders: Record<string, Outcome>;
  crews: CrewUse[];
  figures: Figure[];
  changes: LoadChange[] | null;
  notes: string[];
  waiting: Record<string, number>; // by load, when it must go
  spoiling: SpoilingPart[];
}

interface SpoilingPart {
  order: string;
  cure_by: number | null;
}

interface Outcome {
  late?: number; // hours
  unplanned?: number; // cures
  changed?: boolean;
}

interface CrewUse {
  name: string;
  levels: Level[];
  peak: number;
  most: number | null;
}

interface Level {
  start: number;
  end: number;
  demand: number;
  strength: number | null;
}

interface Figure {
  measure: string;
  label: string;
  text: string;
  hint: string;
  change?: string;
  verdict?: "better" | "worse";
}

interface LoadChange {
  load: string;
  text: string;
  kind: string;
}

interface Load {
  name: string;
  autoclave: string;
  program: string;
  start: number;
  end: number;
  changeover: Span;
  tools: PlacedTool[];
  gauges: Gauge[];
  rules: string[];
}

interface PlacedTool {
  name: string;
  rules: string[];
  layer: number;
  x: number;
  y: number;
  along: number;
  across: number;
  rotated: boolean;
  cures: Cure[];
}

interface Cure {
  order: string;
  step: number;
}

interface CureLeft {
  step: number;
  program: string;
}

interface Gauge {
  text: string;
  share: number;
}

interface Status {
  notice: string;
  error: string;
  job: string | null;
  stoppable: boolean;
  reporting: boolean;
  report: string | null;
  undo: string | null;
  redo: boolean;
  stale: boolean;
  reconciled: boolean;
  pins: string[];
  rush_orders: string[];
  freeze: number | null;
  version: string | null;
  method: string;
  seconds: number;
  record: string[];
  unread: string | null;
  new_export: boolean;
}

interface Clock {
  now: number | null; // null outside the horizon
  today: number;
  due: number; // loads that were to start by now, and are not confirmed
}

interface Progress {
  text: string;
  share?: number;
}

interface Explanation {
  cause: string;
  untried: number; // remedies
  summary: string[];
  steps: Step[];
  obstacles: Obstacle[];
}

interface Remedy {
  label: string;
  effect: string;
}

interface Step {
  kind: string;
  start: number;
  end: number;
  load: string | null;
}

interface Obstacle {
  load: string;
  text: string;
}

interface PromisedDates {
  summary: string;
  earliest: number | null;
  reliable: number | null;
  delayed: Delay[];
}

interface Delay {
  order: string;
  due: number | null;
  was: number;
  finish: number | null;
  late: boolean;
}

interface Ticked {
  now: number;
  actuals: Actual[];
}

interface Actual {
  load: string;
  outcome: string;
  start: number | null;
  end: number | null;
  order: string | null;
  autoclave: string | null;
  program: string | null;
  tool: string | null;
  part: string | null;
}

interface Sources {
  plants: string[];
  plans: string[];
}

/** How a plant's files were read. `mapping.py` makes it. */
interface Reading {
  verdict: "read" | "warned" | "refused";
  text: string;
  name: string | null; // null where the files name the plant
  joined: Tick | null;
  offer: Tick | null;
  horizon: HorizonEnd[];
  sheets: SheetChoice[];
  sheets_wanted: boolean;
  tables: ReadTable[];
  notes: string[];
}

interface Tick {
  label: string;
  ticked: boolean;
}

interface HorizonEnd {
  what: string;
  value: string;
}

interface DropDown {
  what: string;
  label: string;
  options: DropDownOption[];
  value: string;
}

interface DropDownOption {
  value: string;
  text: string;
}

interface SheetChoice {
  table: string;
  list: DropDown;
}

interface ReadTable {
  table: string;
  summary: string;
  wanting: boolean;
  header: DropDown | null;
  columns: ReadColumn[];
}

interface ReadColumn {
  position: number;
  header: string;
  samples: string;
  read: boolean;
  list: DropDown;
  forms: DropDown[];
  words: WordChoice[];
}

interface WordChoice {
  word: string;
  list: DropDown;
}
