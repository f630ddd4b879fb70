// A Web Worker that drives one service of the program. Its other end is remote.js.

import init, { serve } from "./dripstone.js";
import { worker } from "./host.js";

let server;
/** How many reports it may be ahead of the page. */
let lead = 0;
let isHalted = false;
let isDue = false;
let timer;
let isScheduled = false;

// A message to itself lets orders in between two pieces of work, without the least delay of a timer.
const turns = new MessageChannel();
turns.port1.onmessage = () => guarded(turn);

function schedule() {
  if (isScheduled || isHalted || !isDue || worker.unread >= lead) return;
  isScheduled = true;
  turns.port2.postMessage(null);
}

function turn() {
  isScheduled = false;
  if (isHalted) return;
  clearTimeout(timer);
  const rest = server.work();
  isDue = rest === 0;
  if (rest > 0 && rest < Infinity) timer = setTimeout(wake, Math.min(Math.ceil(rest), 2 ** 30));
  schedule();
}

function wake() {
  isDue = true;
  schedule();
}

/** @param {{order?: Uint8Array, taken?: number, halt?: boolean}} message */
function hear({ order, taken, halt }) {
  if (order) {
    server.hear(order);
    isHalted = false;
    wake();
  } else if (halt) {
    isHalted = true;
    postMessage({ halted: true });
  } else {
    worker.unread -= taken;
    schedule();
  }
}

/** The program stops without a panic only when it can get no memory. */
function guarded(work) {
  try {
    work();
  } catch (error) {
    postMessage({ fault: worker.panic ?? (/unreachable/i.test(error.message) ? "" : String(error)) });
    close();
  }
}

onmessage = async ({ data: { program, name, reports } }) => {
  const early = [];
  onmessage = ({ data }) => early.push(data);
  try {
    await init({ module_or_path: program });
  } catch (error) {
    return postMessage({ fault: error instanceof RangeError ? "" : String(error) });
  }
  guarded(() => {
    [server, lead] = [serve(name), reports];
    postMessage({ ready: true });
    early.forEach(hear);
    onmessage = ({ data }) => guarded(() => hear(data));
  });
};
