// Node 1 fills a thousand pages, and node 2 reads a word of each.
import { spawn } from "plurix-ts";

const PAGE_WORDS = 1024;
const words = new Int32Array(1000 * PAGE_WORDS);
for (let i = 0; i < words.length; i++) words[i] = i;

function sumOfPageNumbers(): number {
  let sum = 0;
  for (let i = 0; i < words.length; i += PAGE_WORDS) sum += words[i] / PAGE_WORDS;
  return sum;
}

console.log(`${spawn(sumOfPageNumbers, 2).join()}`);
