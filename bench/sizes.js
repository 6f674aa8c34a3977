'use strict'
// Each format against its peer, by the size of the value.

const contestants = require('./contestants.js')
const { compare } = require('./measure.js')
const { decrypting, encrypting } = require('./races.js')
const { table, times } = require('./report.js')
const { NON_ASCII, text } = require('./samples.js')

const SIZES = { '16 B': 16, '1 KiB': 2 ** 10, '64 KiB': 2 ** 16, '1 MiB': 2 ** 20, '16 MiB': 2 ** 24 }
const ROUNDS = 11
/** From 1 MiB on, a round must be long enough for each side to pay for collecting its own garbage. */
const LONG_ROUND_NANOSECONDS = 250e6

async function sizes(filter = '') {
  for (const [kind, unit] of [
    ['ASCII', undefined],
    ['non-ASCII', NON_ASCII],
  ]) {
    const print = table(`By size, ${kind} text: encrypt / decrypt`, 'Format', ...Object.keys(SIZES))
    for (const [format, make] of Object.entries(contestants).filter(([name]) => name.includes(filter))) {
      const pair = await make()
      const cells = []
      for (const bytes of Object.values(SIZES)) {
        const value = text(bytes, unit)
        const ratios = []
        for (const race of [encrypting, decrypting])
          ratios.push(
            (await compare(race(pair, value), ROUNDS, bytes >= 2 ** 20 ? LONG_ROUND_NANOSECONDS : undefined))
              .ratio,
          )
        cells.push(ratios.map((ratio) => (ratio < 1 ? `**${times(ratio)}**` : times(ratio))).join(' / '))
      }
      print(format, ...cells)
    }
  }
}

module.exports = { sizes }
