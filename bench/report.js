'use strict'
// Prints figures as Markdown tables.

function duration(nanoseconds) {
  const [unit, size] = [
    ['s', 1e9],
    ['ms', 1e6],
    ['µs', 1e3],
  ].find(([, least]) => nanoseconds >= least) ?? ['ns', 1]
  return `${Number((nanoseconds / size).toPrecision(3))} ${unit}`
}

const times = (ratio) => `${ratio.toFixed(ratio < 3 ? 2 : 1)}×`
const mebibytes = (bytes) => `${Math.round(bytes / 2 ** 20)} MiB`

/** Starts a Markdown table, and returns the function that prints a row. */
function table(title, ...headings) {
  const row = (...cells) => console.log(`| ${cells.join(' | ')} |`)
  console.log(`\n## ${title}\n`)
  row(...headings)
  row(...headings.map(() => '---'))
  return row
}

module.exports = { duration, mebibytes, table, times }
