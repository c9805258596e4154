// Resolves and imports the modules that `code:link` names.

import { spawnSync } from 'node:child_process'
import { existsSync, readdirSync } from 'node:fs'
import { createRequire, isBuiltin, Module } from 'node:module'
import { basename, dirname, join, resolve } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { compileFunction } from 'node:vm'
import { codeOf, messageOf } from '../../errors/problem.js'
import { listWithOr, didYouMean, quote } from '../../errors/wording.js'
import { once } from '../../util/once.js'
import { enableTypeScript, freshImporter } from './typescript.js'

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
  readonly #require: NodeJS.Require
  /** A file in the folder, for Node to resolve from. It need not exist. */
  readonly #parent: string
  readonly #freshImporter = once(() => freshImporter(pathToFileURL(this.#parent).href))

  constructor(
    readonly folder: string,
    private readonly fresh: boolean,
  ) {
    this.#parent = join(resolve(folder), 'description.js')
    this.#require = createRequire(this.#parent)
    for (const file of fresh ? Object.keys(this.#require.cache) : [])
      if (!file.includes('node_modules')) delete this.#require.cache[file]
  }

  /** Returns the value of an expression, which may call `require`. */
  evaluate(expression: string, self?: unknown, variables = new Map<string, unknown>()): unknown {
    const run = compileFunction(`return (${expression}\n)`, ['require', ...variables.keys()])
    return run.call(self, this.#require, ...variables.values())
  }

  /**
   * Resolves to the export that a link names, or else to the default one. With `isModule`, a package
   * that has two builds gives its ES module.
   */
  async follow(link: string, isModule = false): Promise<unknown> {
    const [specifier, name] = splitLink(link)
    return pickExport(await this.#load(specifier, isModule), name, specifier)
  }

  /** As `follow`, but a link with no fragment gives the whole module. */
  followWhole(link: string, isModule = false): Promise<unknown> {
    const [specifier, name] = splitLink(link)
    return name ? this.follow(link, isModule) : this.#load(specifier, isModule)
  }

  /** As `followWhole`, but with no promise where `require` can load the module. */
  followAtOnce(link: string): unknown {
    const [specifier, name] = splitLink(link)
    const file = this.#locate(specifier)
    if (!file || this.fresh || TYPESCRIPT.test(file)) return this.followWhole(link)
    try {
      const module: unknown = this.#require(file)
      return name ? pickExport(module, name, specifier) : module
    } catch (error) {
      if (codeOf(error) === 'ERR_REQUIRE_ASYNC_MODULE') return this.followWhole(link)
      throw error
    }
  }

  async #load(specifier: string, isModule: boolean): Promise<unknown> {
    const file = this.#locate(specifier)
    const name = specifier.slice('node:'.length)
    try {
      // A package that only has ES exports cannot be resolved by `require`.
      if (!file) return await this.#importPackage(name)
      if (isBuiltin(file)) return await import(file)
      if (!isModule || !specifier.startsWith('node:')) return await this.#importFile(file)
      return await this.#importPackage(name).catch(() => this.#importFile(file))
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

  async #importFile(file: string): Promise<unknown> {
    const url = pathToFileURL(file).href
    if (this.fresh) return (await this.#freshImporter())(url)
    if (TYPESCRIPT.test(file)) await enableTypeScript()
    return import(url)
  }

  /** Imports a package as a file in the folder would. `import()` takes no other starting point. */
  async #importPackage(name: string): Promise<unknown> {
    if (this.fresh) return (await this.#freshImporter())(name)
    const parent = new Module(this.#parent) as Module & {
      _compile(source: string, file: string): void
    }
    parent._compile('module.exports = (name) => import(name)', this.#parent)
    return (parent.exports as (name: string) => Promise<unknown>)(name)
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

  /** Looks from the folder, and then from where Boxturtle is installed, as hydra-box does. */
  #resolve(request: string): string | undefined {
    for (const from of [this.#require, createRequire(import.meta.url)]) {
      try {
        return from.resolve(request)
      } catch (error) {
        if (codeOf(error) !== 'MODULE_NOT_FOUND') break
      }
    }
    return undefined
  }
}

function splitLink(link: string): [specifier: string, name: string] {
  const [specifier = '', fragment = ''] = link.split('#')
  return [specifier, decodeURIComponent(fragment)]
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
