// Simulated time: a queue of events, run in order of time and, within one instant, of scheduling.

interface Event {
  readonly timeUs: number;
  readonly order: number;
  readonly action: () => void;
}

function precedes(first: Event, second: Event): boolean {
  return first.timeUs === second.timeUs ? first.order < second.order : first.timeUs < second.timeUs;
}

export class Clock {
  nowUs = 0;
  /** A binary heap. */
  private readonly events: Event[] = [];
  private scheduled = 0;

  after(delayUs: number, action: () => void): void {
    const event = { timeUs: this.nowUs + delayUs, order: this.scheduled++, action };
    let index = this.events.length;
    for (; index > 0 && precedes(event, this.events[(index - 1) >> 1]); index = (index - 1) >> 1) {
      this.events[index] = this.events[(index - 1) >> 1];
    }
    this.events[index] = event;
  }

  /** Runs events until `goal` holds, or for `limitUs` if it never does. Returns whether it holds. */
  runUntil(goal: () => boolean, limitUs: number): boolean {
    const endUs = this.nowUs + limitUs;
    while (!goal()) {
      if (this.events.length === 0 || this.events[0].timeUs > endUs) {
        this.nowUs = endUs;
        return false;
      }
      const event = this.takeFirst();
      this.nowUs = event.timeUs;
      event.action();
    }
    return true;
  }

  runFor(durationUs: number): void {
    this.runUntil(() => false, durationUs);
  }

  private takeFirst(): Event {
    const { events } = this;
    const first = events[0];
    const last = events[events.length - 1];
    const count = events.length - 1;
    let index = 0;
    for (let child = 1; child < count; child = 2 * index + 1) {
      if (child + 1 < count && precedes(events[child + 1], events[child])) child++;
      if (!precedes(events[child], last)) break;
      events[index] = events[child];
      index = child;
    }
    events[index] = last;
    events.pop();
    return first;
  }
}
