// Loads the parts of a project's folder: its description, its seed data and its store.

import { existsSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { addNotes, notesOf, readRemembered } from '../access/protection-notes.js'
import { Api } from '../description/api.js'
import { compile } from '../description/compile.js'
import { loaderOf } from '../description/description-loader.js'
import { declaredStoreBase } from '../description/store-base.js'
import { AuthoringError, type Diagnostic } from '../errors/diagnostics.js'
import { OperatorError } from '../errors/operator-error.js'
import { hasCollection } from '../model/classes.js'
import type { Model } from '../model/model.js'
import { groupByResource } from '../rdf/grouping.js'
import { PENDING_BASE } from '../rdf/iri.js'
import { listRdfFiles, readRdfFile, rebaseQuads, type RdfFile } from '../rdf/parse/files.js'
import type { BaseStore } from '../stores/base-store.js'
import type { Change } from '../stores/contract.js'
import { openEmbeddedStore } from '../stores/embedded/embedded-store.js'
import { openSparqlStore, type SparqlStoreOptions } from '../stores/sparql/sparql-store.js'
import { readNotes } from '../transfer/notes.js'
import type { ContextFlags } from './contexts.js'
import { DEFAULT_BASE, type SparqlFlags, type StoreFlags } from './flags.js'

/** Loads and checks every RDF file under `api/`. */
export async function loadApi(
  dir: string,
  { context }: ContextFlags = {},
  freshCode = false,
): Promise<Api> {
  const files = await listRdfFiles(join(dir, 'api'))
  if (files.length === 0) {
    throw new OperatorError(
      `There is no description in ${resolve(dir, 'api')}. Put a Turtle file there.`,
    )
  }
  const api = files.reduce((all, file) => all.fromFile(file), new Api({ codePath: resolve(dir) }))
  await Object.assign(loaderOf(api), { freshCode, contexts: context }).load()
  return api
}

/** Returns the store base of the flags, or else that of the description, without loading its code. */
export async function findStoreBase(
  dir: string,
  flags: StoreFlags & ContextFlags,
): Promise<string | undefined> {
  if (flags.storeBase) return flags.storeBase
  const files = await listRdfFiles(join(dir, 'api'))
  // A file that cannot be read is reported when the description is loaded.
  const read = await Promise.all(
    files.map((file) => readRdfFile(file, flags.context).catch(() => undefined)),
  )
  return declaredStoreBase(read.flatMap((file) => file?.quads ?? []))
}

/** Reads the resources in the files under `store/`. The model tells which fragments stand alone. */
export async function readSeeds(
  dir: string,
  base: string,
  model?: Model,
  { context }: ContextFlags = {},
): Promise<Change[]> {
  const faults: Diagnostic[] = []
  const read = (file: string): Promise<RdfFile | undefined> =>
    readRdfFile(file, context).catch(
      (error: AuthoringError) => void faults.push(...error.diagnostics),
    )
  const files = await Promise.all((await listRdfFiles(join(dir, 'store'))).map(read))
  if (faults.length > 0) throw new AuthoringError(faults)
  const quads = rebaseQuads(
    files.flatMap((file) => file?.quads ?? []),
    PENDING_BASE,
    base,
  )
  const resources = groupByResource(quads, model && ((type) => hasCollection(model, type)))
  return Array.from(resources, ([iri, own]) => ({ iri, quads: own, expected: null }))
}

export async function loadModel(dir: string, base: string): Promise<Model> {
  return compile((await loaderOf(await loadApi(dir)).load()).source, base)
}

/**
 * Compiles a description for data that is stored under `base`, by default with the IRIs that it has
 * there. A store's notes say what earlier descriptions protected.
 */
export async function compileForData(
  api: Api,
  base: string,
  store?: BaseStore,
  servedAt = base,
): Promise<Model> {
  return compile(
    (await loaderOf(api).load()).source,
    servedAt,
    store && (await readRemembered(store)),
    base,
  )
}

/**
 * Records in the store what a description protects. Call it before data is written under that
 * description.
 */
export async function noteProtected(
  store: BaseStore,
  api: Api | undefined,
  more: readonly string[] = [],
): Promise<void> {
  const notes = [...(api ? notesOf((await loaderOf(api).load()).checked) : []), ...more]
  if (notes.length > 0 && !store.readOnly) await addNotes(store, notes)
}

/** Records in the store the notes that the seed files carry, if they are exports. */
export async function noteSeeded(store: BaseStore, dir: string): Promise<void> {
  const files = await listRdfFiles(join(dir, 'store'))
  // A file that cannot be read is reported when it is seeded.
  const notes = await Promise.all(files.map((file) => readNotes(file).catch(() => [])))
  await noteProtected(store, undefined, notes.flat())
}

/**
 * Returns the options of the SPARQL store, if the flags name one. Secrets come only from the
 * environment, since any user can read a command line.
 */
export function sparqlOptions(flags: SparqlFlags): SparqlStoreOptions | undefined {
  const {
    sparql: endpointUrl,
    sparqlUpdate: updateUrl,
    sparqlLayout: layout,
    sparqlTimeout: timeoutMs,
    sparqlHeader: headers,
  } = flags
  const {
    BOXTURTLE_SPARQL_USER: user,
    BOXTURTLE_SPARQL_PASSWORD: password,
    BOXTURTLE_SPARQL_TOKEN: token,
    BOXTURTLE_SPARQL_UPDATE_USER: updateUser,
    BOXTURTLE_SPARQL_UPDATE_PASSWORD: updatePassword,
    BOXTURTLE_SPARQL_UPDATE_TOKEN: updateToken,
  } = process.env
  const secrets = { user, password, token, updateUser, updatePassword, updateToken }
  if (endpointUrl) return { endpointUrl, updateUrl, layout, timeoutMs, headers, ...secrets }
  if (updateUrl ?? layout ?? headers) throw new OperatorError('Give the endpoint with --sparql.')
  return undefined
}

export function openStore(dir: string, flags: StoreFlags, baseIri?: string): Promise<BaseStore> {
  const endpoint = sparqlOptions(flags)
  if (endpoint) return openSparqlStore(endpoint)
  return openEmbeddedStore({ path: flags.memory ? undefined : dataFolder(dir, flags), baseIri })
}

/** Opens the store, and returns it with the base under which its data has its IRIs. */
export async function openData(
  dir: string,
  flags: StoreFlags,
): Promise<{ store: BaseStore; base: string }> {
  const storeBase = await findStoreBase(dir, flags)
  const base = storeBase ?? flags.base ?? DEFAULT_BASE
  const store = await openStore(dir, flags, base)
  try {
    return { store: storeBase ? await store.atStoreBase(storeBase) : store, base }
  } catch (error) {
    await store.close()
    throw error
  }
}

export function hasData(dir: string, flags: StoreFlags): boolean {
  return existsSync(join(dataFolder(dir, flags), 'CURRENT'))
}

/** Throws if there is no store, so that a mistyped path does not give an empty backup. */
export function requireData(dir: string, flags: StoreFlags): void {
  if (flags.sparql ?? hasData(dir, flags)) return
  throw new OperatorError(`There is no store in ${resolve(dataFolder(dir, flags))}.`)
}

function dataFolder(dir: string, { data }: StoreFlags): string {
  return data ?? join(dir, '.data')
}
