// The least that a program can print.
console.log("hello");
