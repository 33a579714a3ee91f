// Transactions that each write one page, with nobody to collide with.
import { transaction } from "plurix-ts";

const counter = { value: 0 };
const raise = (): void => {
  counter.value++;
};
for (let i = 0; i < 3000; i++) transaction(raise);
console.log(`${counter.value}`);
