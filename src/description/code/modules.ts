// Resolves and imports the modules that `code:link` names.

import { spawnSync } from 'node:child_process'
import { existsSync, readdirSync } from 'node:fs'
import { createRequire, isBuiltin } from 'node:module'
import { basename, dirname, join, resolve } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { messageOf } from '../../errors/problem.js'
import { listWithOr, didYouMean, quote } from '../../errors/wording.js'

/** Says why a module or its export could not be loaded, and how to mend that. */
export class ModuleLoadError extends Error {
  constructor(
    message: string,
    readonly fix?: string,
  ) {
    super(message)
  }
}

const TYPESCRIPT = /\.[cm]?tsx?$/

/** Follows `file:./blog.js#get` and `node:package#export` links from one folder. */
export class Modules {
  readonly require: NodeJS.Require
  readonly #parent: string
  readonly #loaded = new Map<string, Promise<unknown>>()

  constructor(
    private readonly folder: string,
    private readonly fresh: boolean,
  ) {
    this.#parent = pathToFileURL(join(resolve(folder), 'description.js')).href
    this.require = createRequire(this.#parent)
    for (const file of fresh ? Object.keys(this.require.cache) : [])
      if (!file.includes('node_modules')) delete this.require.cache[file]
  }

  async follow(link: string): Promise<unknown> {
    const [specifier = '', fragment = ''] = link.split('#')
    const module = this.#loaded.get(specifier) ?? this.#load(specifier)
    this.#loaded.set(specifier, module)
    return pickExport(await module, decodeURIComponent(fragment), specifier)
  }

  async #load(specifier: string): Promise<unknown> {
    const file = this.#locate(specifier)
    try {
      // A package that only has ES exports cannot be resolved by `require`, so import it by name.
      if (!file) return await this.#transpile(specifier.slice('node:'.length))
      if (isBuiltin(file)) return await import(file)
      const url = pathToFileURL(file).href
      // Import through tsx for TypeScript, and to reload, since it caches neither the module nor
      // its imports.
      return await (this.fresh || TYPESCRIPT.test(file) ? this.#transpile(url) : import(url))
    } catch (error) {
      const place = file && error instanceof SyntaxError ? syntaxFaultIn(file) : undefined
      throw new ModuleLoadError(
        `<${specifier}> could not be loaded: ${messageOf(error)}`,
        file
          ? `Correct ${place ?? file}.`
          : `Install the package where ${this.folder} can import it.`,
      )
    }
  }

  #locate(specifier: string): string | undefined {
    if (specifier.startsWith('node:')) return this.#resolve(specifier.slice('node:'.length))
    if (!specifier.startsWith('file:')) {
      throw new ModuleLoadError(
        `<${specifier}> is not a link to code.`,
        'Write <file:./module.js#export> or <node:package#export>.',
      )
    }
    const path = specifier.startsWith('file://')
      ? fileURLToPath(specifier)
      : resolve(this.folder, decodeURIComponent(specifier.slice('file:'.length)))
    const file = this.#resolve(path) ?? [path.replace(/(\.js)?$/, '.ts')].find(existsSync)
    if (file) return file
    const siblings = existsSync(dirname(path)) ? readdirSync(dirname(path)) : []
    throw new ModuleLoadError(
      `There is no module at ${path}.`,
      didYouMean(basename(path), siblings) ?? `Links are relative to ${resolve(this.folder)}.`,
    )
  }

  #resolve(request: string): string | undefined {
    try {
      return this.require.resolve(request)
    } catch {
      return undefined
    }
  }

  async #transpile(specifier: string): Promise<unknown> {
    const { tsImport } = await import('tsx/esm/api')
    return tsImport(specifier, this.#parent)
  }
}

/** Returns the file and line of a syntax error, which the error from `import()` does not tell. */
function syntaxFaultIn(file: string): string | undefined {
  const { stderr } = spawnSync(process.execPath, ['--check', file], { encoding: 'utf8' })
  return /^.+:\d+$/m.exec(stderr)?.[0]
}

function member(holder: unknown, name: string): unknown {
  return holder === null || holder === undefined ? undefined : Reflect.get(Object(holder), name)
}

function pickExport(module: unknown, name: string, specifier: string): unknown {
  // CommonJS exports sit under `default`, and transpiled default exports one level further down.
  const main = member(module, 'default')
  if (name === '' || name === 'default') {
    const found = member(main, 'default') ?? main
    if (found !== undefined) return found
  }
  const path = name.split('.')
  for (const root of [module, main]) {
    const holder = path.slice(0, -1).reduce(member, root)
    const found = member(holder, path.at(-1) ?? '')
    if (found === undefined) continue
    return typeof found === 'function' && path.length > 1 ? found.bind(holder) : found
  }
  const exported = new Set([module, main].flatMap((root) => Object.keys(root ?? {})))
  throw new ModuleLoadError(
    `<${specifier}> has no ${name ? `export ${quote(name)}` : 'default export'}.`,
    didYouMean(name, exported) ??
      (exported.size > 0
        ? `Link ${listWithOr([...exported].map((key) => `#${key}`))}.`
        : 'Export one.'),
  )
}
