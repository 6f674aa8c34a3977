'use strict'
// Times two contestants in turns.

const ROUNDS = 31
const ROUND_NANOSECONDS = 20e6
/** A race with a very slow peer gets fewer rounds. */
const RACE_MILLISECONDS = 4000

function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1]
}

/** The median of each figure over `results`, which are objects of one shape. */
function medians(results) {
  return Object.fromEntries(
    Object.keys(results[0]).map((key) => [key, median(results.map((result) => result[key]))]),
  )
}

/** Nanoseconds for `calls` calls, and the last result. Compiled afresh, so that no contestant shares a call site. */
function timer(work, isAsync) {
  const loop = `return async (calls) => {
    let result
    const start = process.hrtime.bigint()
    for (let i = 0; i < calls; i++) result = ${isAsync ? 'await' : ''} work()
    return [Number(process.hrtime.bigint() - start), result]
  }`
  return new Function('work', loop)(work)
}

/** Warms up, and finds how many calls fill a round. */
async function calibrate(time, roundNanoseconds) {
  let calls = 1
  for (let settled = 0; settled < 3;) {
    const [elapsed] = await time(calls)
    if (elapsed < roundNanoseconds / 2) calls *= 2
    else settled += calls === 1 ? 3 : 1
  }
  return calls
}

/**
 * Median nanoseconds per call of `ours` and `peer`, and the median of their ratio. They take turns, and
 * `check` sees the last result of each in every round.
 */
async function compare(
  { ours, peer, check, isAsync },
  rounds = ROUNDS,
  roundNanoseconds = ROUND_NANOSECONDS,
) {
  const timers = [timer(ours, isAsync), timer(peer, isAsync)]
  const calls = [await calibrate(timers[0], roundNanoseconds), await calibrate(timers[1], roundNanoseconds)]
  const times = [[], []]
  const deadline = performance.now() + RACE_MILLISECONDS
  for (let round = 0; round < rounds && performance.now() < deadline; round++) {
    const results = []
    for (const side of round % 2 ? [1, 0] : [0, 1]) {
      const [elapsed, result] = await timers[side](calls[side])
      times[side].push(elapsed / calls[side])
      results[side] = result
    }
    await check(...results)
  }
  return {
    ours: median(times[0]),
    peer: median(times[1]),
    ratio: median(times[1].map((time, i) => time / times[0][i])),
  }
}

module.exports = { compare, median, medians }
