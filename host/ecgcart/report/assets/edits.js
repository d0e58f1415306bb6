// The reader's corrections: what they are, where they are kept, and the file that they become.
// Nothing is worked out from them here. Only the core turns them into a trend and verdicts.

const EPOCH_S = 10;
const AUTOMATIC = "";

/**
 * A cell is one lead of one epoch, and holds the last two columns of its row in the file, such as
 * "qt_ms,333" or "exclude,". A change is [first epoch, stop, lead or null for all, cell].
 */
class Edits {
  constructor(review) {
    this.review = review;
    this.applied = this.resolve([]);
    this.kept = true; // whether the browser has stored the steps
    this.load();
    if (this.steps.length && !this.pending) {
      this.steps = []; // they have been applied since
      this.store();
    }
  }

  /** Each step is one action of the reader's: a list of changes. */
  load() {
    try {
      this.steps = JSON.parse(localStorage.getItem(this.review.key))?.steps ?? [];
      this.update();
    } catch {
      this.steps = [];
      this.update();
    }
  }

  store() {
    this.update();
    try {
      localStorage.setItem(this.review.key, JSON.stringify({ version: 1, steps: this.pending ? this.steps : [] }));
      this.kept = true;
    } catch {
      this.kept = false;
    }
  }

  update() {
    this.cells = this.resolve(this.steps);
    const differs = (cells, lead) => cells.filter((_, epoch) => this.isPending(epoch, lead)).length;
    this.pending = this.cells.reduce((count, cells, lead) => count + differs(cells, lead), 0);
  }

  /** The cells by lead and epoch. A later change overrules an earlier one. */
  resolve(steps) {
    const cells = this.review.leads.map(() => Array(this.review.epochs).fill(AUTOMATIC));
    for (const [first, stop, lead, cell] of [...this.review.applied, ...steps.flat()]) {
      for (const row of lead === null ? cells : [cells[lead]]) row.fill(cell, first, stop);
    }
    return cells;
  }

  isPending(epoch, lead) {
    return this.cells[lead][epoch] !== this.applied[lead][epoch];
  }

  /** The cell's `field`, and its `qtMs` if it has one. */
  at(epoch, lead) {
    const [field, value] = this.cells[lead][epoch].split(",");
    return { field, qtMs: value ? Number(value) : null };
  }

  /** One that changes nothing is not worth an undo. */
  add(step) {
    if (String(this.resolve([...this.steps, step])) === String(this.cells)) return;
    this.steps.push(step);
    this.store();
  }

  undo() {
    const step = this.steps.pop();
    this.store();
    return step;
  }

  /** A step that takes every cell back to what this report was made with. */
  discard() {
    this.add([[0, this.review.epochs, null, AUTOMATIC], ...this.review.applied]);
  }

  /** Every correction, applied or not, with neighbouring epochs joined into one row. */
  toCsv() {
    const { heading, leads, duration_s: durationS } = this.review;
    const whole = this.cells[0].map((_, epoch) => this.cells.every((row) => row[epoch] === "exclude,"));
    const series = this.cells.map((row, lead) => [leads[lead], row.map((cell, epoch) => (whole[epoch] ? AUTOMATIC : cell))]);
    series.push(["all", whole.map((excluded) => (excluded ? "exclude," : AUTOMATIC))]);
    const rows = series.flatMap(([name, cells]) =>
      runs(cells).map(([first, stop]) => [first * EPOCH_S, Math.min(stop * EPOCH_S, durationS), name, cells[first]]),
    );
    return heading + rows.sort((a, b) => a[0] - b[0]).map((row) => `${row}\n`).join("");
  }
}

/** The [first, stop] of each run of equal cells that are not automatic. */
function runs(cells) {
  const found = [];
  cells.forEach((cell, epoch) => {
    if (cell === AUTOMATIC) return;
    if (cell === cells[epoch - 1]) found.at(-1)[1]++;
    else found.push([epoch, epoch + 1]);
  });
  return found;
}
