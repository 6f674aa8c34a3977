'use strict'
// Runs the samples of the README and docs. In JavaScript, `value // => expected` is an assertion.

const assert = require('node:assert/strict')
const { spawnSync } = require('node:child_process')
const fs = require('node:fs')
const path = require('node:path')
const { describe, test } = require('node:test')
const { Encryptor, FieldCipher } = require('polycipher')
const { ROOT, runNode } = require('./support/node.js')
const { scratchFolder } = require('./support/scratch.js')

const PAGES = [
  'README.md',
  'SECURITY.md',
  ...fs.readdirSync(path.join(ROOT, 'docs')).map((name) => `docs/${name}`),
]
const env = { APP_KEY: `base64:${Encryptor.generateRandomKey()}`, FIELD_KEY: FieldCipher.generateKey() }

function runJavaScript(code, cwd) {
  const checked = code.replace(/^( *)(.+) \/\/ => (.+)$/gm, '$1checkSample($2, $3)')
  const source = `
    const checkSample = require('node:assert/strict').deepEqual
    ;(async (require) => {${checked}})(require('node:module').createRequire(${JSON.stringify(`${ROOT}/`)}))`
  return runNode(['-e', source], { cwd, env })
}

/** Alpine has no bash, and its own shell has `pipefail`. Debian's has not. */
const SHELL = spawnSync('bash', ['-c', ':']).status === 0 ? 'bash' : 'sh'

function runShell(code, cwd) {
  const npx = 'npx() ( program=$1; shift; "$NODE" "$ROOT/bin/$program.js" "$@" )'
  const variables = { ...process.env, ...env, NODE: process.execPath, ROOT }
  return spawnSync(SHELL, ['-euo', 'pipefail', '-c', `${npx}\n${code}`], {
    cwd,
    env: variables,
    encoding: 'utf8',
  })
}

const anchorOf = (heading) =>
  heading
    .toLowerCase()
    .replace(/[^\w -]/g, '')
    .replaceAll(' ', '-')
const read = (file) => fs.readFileSync(path.resolve(ROOT, file), 'utf8')
let samples = 0

for (const page of PAGES) {
  describe(page, () => {
    const text = read(page)
    for (const { 1: language, 2: code, index } of text.matchAll(/^```(js|sh)\n([^]*?)^```$/gm)) {
      // These install, build and test the project, which is how this test came to run.
      if (language === 'sh' && /\b(npm|cargo) /.test(code)) continue
      // These need a server or driver, and `npm run test:databases` runs them.
      if (text.slice(0, index).trimEnd().endsWith('<!-- tested with databases -->')) continue
      samples++
      test(`the sample on line ${text.slice(0, index).split('\n').length} runs`, (t) => {
        const { status, stderr } = (language === 'js' ? runJavaScript : runShell)(code, scratchFolder(t))
        assert.equal(status, 0, stderr)
      })
    }

    test('its links lead somewhere', () => {
      for (const [link, file, anchor] of text.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)) {
        const target = file ? path.join(ROOT, path.dirname(page), file) : path.join(ROOT, page)
        assert.ok(fs.existsSync(target), link)
        if (anchor)
          assert.ok(
            [...read(target).matchAll(/^#+ (.+)$/gm)].some(([, heading]) => anchorOf(heading) === anchor),
            link,
          )
      }
    })
  })
}

test('samples are found, and a wrong one fails', (t) => {
  assert.ok(samples > 20)
  assert.equal(runJavaScript('1 + 1 // => 3', scratchFolder(t)).status, 1)
  assert.equal(runShell('npx polycipher nonsense\ntrue', scratchFolder(t)).status, 1)
})
