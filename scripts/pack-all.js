'use strict'
// Writes the main tarball, and an alias package for each of the twelve libraries, into a folder.

const { execSync } = require('node:child_process')
const fs = require('node:fs')
const os = require('node:os')
const path = require('node:path')
const { parseArgs } = require('node:util')
const manifest = require('../package.json')
const { LIBRARIES, aliasPackage } = require('./alias-package.js')
const { ROOT } = require('./cargo.js')

const USAGE = `Usage: npm run pack:all -- DIR [--no-build] [--for-registry]
  --no-build      Pack what is built, even if it is stale or has no binary
  --for-registry  Aliases fetch polycipher from the registry. Only once it is published there.`

const changedAt = (file) => fs.statSync(path.join(ROOT, file)).mtimeMs

/** Compiles Rust only if a binary is missing or older than its sources. */
function build() {
  const inSrc = fs.readdirSync(path.join(ROOT, 'src'), { recursive: true }).map((name) => `src/${name}`)
  const newestSource = Math.max(...[...inSrc, 'Cargo.toml', 'Cargo.lock', 'build.rs'].map(changedAt))
  const binaries = fs.readdirSync(ROOT).filter((name) => /\.(node|wasm)$/.test(name))
  const isFresh =
    binaries.some((name) => name.endsWith('.node')) &&
    binaries.every((name) => changedAt(name) >= newestSource)
  execSync(`npm run ${isFresh ? 'build:lib' : 'build'}`, { cwd: ROOT, stdio: ['ignore', 2, 2] })
}

function writeFiles(folder, files) {
  for (const [name, text] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true })
    fs.writeFileSync(path.join(folder, name), text)
  }
}

/** A copy without `prepare`, which npm 10 runs to pack a folder even with `--ignore-scripts`. */
function stageMain(folder) {
  const tops = [...manifest.files, 'README.md', 'LICENSE'].map((pattern) => pattern.split('/')[0])
  const isPacked = (name) =>
    tops.some((top) => (top.startsWith('*') ? name.endsWith(top.slice(1)) : name === top))
  for (const name of fs.readdirSync(ROOT).filter(isPacked))
    fs.cpSync(path.join(ROOT, name), path.join(folder, name), { recursive: true })
  const scripts = { ...manifest.scripts, prepare: undefined }
  writeFiles(folder, { 'package.json': `${JSON.stringify({ ...manifest, scripts }, null, 2)}\n` })
}

function packAll(destination, forRegistry) {
  fs.mkdirSync(destination, { recursive: true })
  const stage = fs.mkdtempSync(path.join(os.tmpdir(), 'polycipher-'))
  try {
    const entries = Object.keys(LIBRARIES)
    stageMain(path.join(stage, 'main'))
    for (const entry of entries) writeFiles(path.join(stage, entry), aliasPackage(entry, { forRegistry }))
    const folders = ['main', ...entries].map((name) => `./${name}`)
    execSync(`npm pack --loglevel=error ${folders.join(' ')}`, { cwd: stage, stdio: ['ignore', 'ignore', 2] })
    for (const name of fs.readdirSync(stage).filter((file) => file.endsWith('.tgz'))) {
      fs.copyFileSync(path.join(stage, name), path.join(destination, name))
      console.log(path.join(destination, name))
    }
  } finally {
    fs.rmSync(stage, { recursive: true })
  }
}

const flags = { 'no-build': { type: 'boolean' }, 'for-registry': { type: 'boolean' } }
const { values, positionals } = parseArgs({ options: flags, strict: false })
if (positionals.length !== 1 || Object.keys(values).some((name) => !(name in flags))) {
  console.error(USAGE)
  process.exit(2)
}
if (!values['no-build']) build()
// npm runs a script in the package's root, and says in INIT_CWD where the user was.
packAll(path.resolve(process.env.INIT_CWD ?? '', positionals[0]), Boolean(values['for-registry']))
