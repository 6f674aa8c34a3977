'use strict'
// Writes the JavaScript that runs polycipher.wasm, if that was built: its host for Node, and whole entry
// points for browsers and workerd. All that they depend on is inside, so an install fetches none of it.

const fs = require('node:fs')
const path = require('node:path')
const { deflateRawSync } = require('node:zlib')
const manifest = require('../package.json')
const { ROOT } = require('./cargo.js')

const WASM = path.join(ROOT, 'polycipher.wasm')
const source = (name) => path.join(ROOT, 'lib/addon/wasm', name)
const read = (file) => fs.readFileSync(path.resolve(ROOT, file), 'utf8')

/** emnapi lists all of Node-API in tables. Without the rows that we never import, a minifier can drop the code. */
const pruneNodeApi = {
  name: 'emnapi',
  setup(build) {
    const imports = WebAssembly.Module.imports(new WebAssembly.Module(fs.readFileSync(WASM)))
    const keep = (row, name) => (imports.some((used) => used.name === name) ? row : '')
    build.onLoad({ filter: /emnapi-core\.[\w.-]*js$/ }, ({ path: file }) => ({
      contents: read(file).replace(/^ +((?:napi|node_api)_\w+): \1,?\n/gm, keep),
    }))
  },
}

/** Returns the files that went into the bundle. */
async function bundle(options) {
  const { metafile, warnings } = await require('esbuild').build({
    absWorkingDir: ROOT,
    bundle: true,
    target: 'es2022',
    mainFields: ['module', 'main'],
    minifySyntax: true,
    minifyWhitespace: true,
    lineLimit: 500,
    metafile: true,
    ...options,
    plugins: [pruneNodeApi, ...(options.plugins ?? [])],
  })
  if (warnings.length > 0) throw new Error('The bundler warned, and the result may not run')
  return Object.keys(metafile.inputs)
}

/** The source of each export that has the condition `host`, by the name of its bundle. */
function entryPoints(host) {
  const entries = Object.values(manifest.exports).filter((entry) => entry[host])
  return entries.map((entry) => ({
    in: entry.default.replace(/^\.\/(dist\/)?(.*)\.js$/, 'lib/$2.ts'),
    out: path.basename(entry[host].module ?? entry[host], '.mjs'),
  }))
}

function bundleForWeb(host, define) {
  const swapLoader = {
    name: 'loader',
    setup(build) {
      build.onResolve({ filter: /\/load\.js$/ }, () => ({ path: source(`${host}.ts`) }))
      build.onResolve({ filter: /\/file-system\.js$/ }, () => ({ path: source('shims/fs.ts') }))
      build.onResolve({ filter: /\.wasm$/ }, () => ({ path: '../../polycipher.wasm', external: true }))
    },
  }
  return bundle({
    entryPoints: entryPoints(host),
    outdir: `dist/${host}`,
    outExtension: { '.js': '.mjs' },
    platform: 'neutral',
    format: 'esm',
    splitting: true,
    inject: [source('shims/buffer.ts'), source('shims/process.ts')],
    alias: Object.fromEntries(
      ['buffer', 'fs', 'util'].map((name) => [`node:${name}`, source(`shims/${name}.ts`)]),
    ),
    // These stop emnapi from looking for `require`, which a user's bundler would try to supply.
    define: { __webpack_public_path__: '""', __non_webpack_require__: 'undefined', ...define },
    plugins: [swapLoader],
  })
}

function assertShimsSuffice(inputs) {
  const shim = read(source('shims/util.ts'))
  for (const file of inputs.filter((input) => input.startsWith('lib/'))) {
    for (const [use, name] of read(file).matchAll(/\btypes\.(is\w+)/g))
      if (!new RegExp(`^  ${name}[:,]`, 'm').test(shim))
        throw new Error(`${file} uses ${use}, which has no shim`)
  }
}

function writeLicences(inputs) {
  const folders = new Set(
    inputs.flatMap((input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? []),
  )
  const notices = [...folders].toSorted().map((folder) => {
    const { name, license } = JSON.parse(read(`${folder}/package.json`))
    const file = fs.readdirSync(path.resolve(ROOT, folder)).find((entry) => /^licen[cs]e/i.test(entry))
    return `## ${name}\n\n${file ? read(`${folder}/${file}`).trim() : license}\n`
  })
  fs.writeFileSync(path.join(ROOT, 'dist/LICENSES.md'), `# Bundled packages\n\n${notices.join('\n')}`)
}

async function main() {
  const deflated = deflateRawSync(fs.readFileSync(WASM), { level: 9 }).toString('base64')
  const inNode = await bundle({
    entryPoints: [source('node.ts')],
    outfile: 'dist/addon/wasm/node.js',
    platform: 'node',
    // Given `process`, emnapi shuts down on `beforeExit`, whose listeners may still want to encrypt.
    define: { process: 'undefined' },
  })
  const inBrowser = await bundleForWeb('browser', { DEFLATED_WASM: JSON.stringify(deflated) })
  await bundleForWeb('workerd')
  assertShimsSuffice(inBrowser)
  writeLicences([...inNode, ...inBrowser].map((input) => input.replaceAll('\\', '/')))
}

/** In place of each entry point, an import that no bundler can resolve, so that its error says why. */
function writeRefusals() {
  const refusal = "export * from 'polycipher was packed without WebAssembly. Run npm run build:wasm first'\n"
  for (const host of ['browser', 'workerd']) {
    fs.mkdirSync(path.join(ROOT, 'dist', host), { recursive: true })
    for (const { out } of entryPoints(host))
      fs.writeFileSync(path.join(ROOT, 'dist', host, `${out}.mjs`), refusal)
  }
}

if (fs.existsSync(WASM)) main()
else writeRefusals()
