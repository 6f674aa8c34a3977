'use strict'

const assert = require('node:assert/strict')
const { once } = require('node:events')
const { Worker, isMainThread, parentPort, workerData } = require('node:worker_threads')
const contestants = require('./contestants.js')
const { median } = require('./measure.js')
const { table, times } = require('./report.js')
const { text } = require('./samples.js')

const CALLS = 100_000

async function roundTime(workers) {
  const start = performance.now()
  // oxlint-disable-next-line require-post-message-target-origin -- a worker has no origin
  await Promise.all(workers.map((worker) => (worker.postMessage(CALLS), once(worker, 'message'))))
  return performance.now() - start
}

async function threads() {
  const print = table('Two worker threads against one', 'Work', 'Throughput')
  for (const format of ['Laravel', 'FieldCipher (sodium)']) {
    const workers = [0, 1].map(() => new Worker(__filename, { workerData: format }))
    await roundTime(workers)
    const ratios = []
    for (let round = 0; round < 9; round++)
      ratios.push((2 * (await roundTime(workers.slice(1)))) / (await roundTime(workers)))
    await Promise.all(workers.map((worker) => worker.terminate()))
    print(`${format.split(' ')[0]}, 81 bytes, there and back`, times(median(ratios)))
  }
}

if (!isMainThread) {
  const [{ encrypt, decrypt }, value] = [contestants[workerData]().ours, text(81)]
  parentPort.on('message', (calls) => {
    for (let i = 0; i < calls; i++) assert.ok(decrypt(encrypt(value)) === value)
    // oxlint-disable-next-line require-post-message-target-origin -- a worker has no origin
    parentPort.postMessage('done')
  })
}

module.exports = { threads }
