import { expect, test } from "vitest";
import { MAC_BYTES, macByte } from "../../ref-kernel/net/addresses.js";
import { BROADCAST } from "../../ref-kernel/net/transport.js";
import { Clock } from "./clock.js";
import { NO_FAULTS, Network, QUEUE_FRAMES, type Faults } from "./network.js";
import { Random } from "./random.js";

/** Station 0 sends numbered frames at that interval. Returns what reached stations 0 to 2, and when. */
function arrivals(faults: Partial<Faults>, count: number, intervalUs: number, destination = BROADCAST) {
  const clock = new Clock();
  const network = new Network(clock, new Random(1), { ...NO_FAULTS, ...faults });
  const stations = [0, 1, 2].map((station) => {
    const got = { numbers: [] as number[], timesUs: [] as number[] };
    network.attach(station, (packet) => {
      got.numbers.push(Buffer.from(packet).readInt32LE(MAC_BYTES));
      got.timesUs.push(clock.nowUs);
    });
    return got;
  });
  for (let number = 0; number < count; number++) {
    const packet = Buffer.from(Array.from({ length: MAC_BYTES + 4 }, (_, index) => macByte(destination, index)));
    packet.writeInt32LE(number, MAC_BYTES);
    network.send(0, packet);
    clock.runFor(intervalUs);
  }
  clock.runFor(1_000_000);
  return stations;
}

const upTo = (count: number) => [...Array(count).keys()];

test("a sound network delivers in order, to the destination or to all but the sender", () => {
  expect(arrivals({}, 200, 5).map(({ numbers }) => numbers)).toEqual([[], upTo(200), upTo(200)]);
  expect(arrivals({}, 3, 5, 2).map(({ numbers }) => numbers)).toEqual([[], [], upTo(3)]);
});

test("a burst overflows the receiver's queue", () => {
  expect(arrivals({}, 100, 0)[1].numbers).toEqual(upTo(QUEUE_FRAMES));
});

test("frames are lost and repeated at the stated rates, for each receiver separately", () => {
  const [, first, second] = arrivals({ loss: 0.2 }, 5_000, 10);
  expect(first.numbers.length / 5_000).toBeCloseTo(0.8, 1);
  expect(first.numbers).not.toEqual(second.numbers);
  expect(arrivals({ duplicate: 0.3 }, 5_000, 10)[1].numbers.length / 5_000).toBeCloseTo(1.3, 1);
});

test("reordering loses nothing", () => {
  const { numbers } = arrivals({ reorder: 0.3, maxDelayUs: 500 }, 200, 10)[1];
  expect(numbers).not.toEqual(upTo(200));
  expect(numbers.toSorted((first, second) => first - second)).toEqual(upTo(200));
});

test("a partition cuts off its stations until it ends or the network heals", () => {
  const partitions = [{ stations: [1], startUs: 200, durationUs: 300 }];
  expect(arrivals({ partitions }, 7, 100).map(({ numbers }) => numbers)).toEqual([[], [0, 1, 5, 6], upTo(7)]);
  expect(arrivals({ partitions, healUs: 400 }, 7, 100)[1].numbers).toEqual([0, 1, 4, 5, 6]);
});

test("a paused station gets its frames when it wakes", () => {
  const pauses = [{ stations: [1], startUs: 0, durationUs: 5_000 }];
  expect(arrivals({ pauses }, 3, 100)[1]).toEqual({ numbers: upTo(3), timesUs: [5_000, 5_000, 5_000] });
});
