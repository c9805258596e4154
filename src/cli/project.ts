import { join, resolve } from 'node:path'
import { Api } from '../description/api.js'
import { OperatorError } from '../errors/operator-error.js'
import { listRdfFiles, readRdfFile, rebaseQuads } from '../rdf/files.js'
import { groupByResource } from '../rdf/grouping.js'
import { PENDING_BASE } from '../rdf/iri.js'
import type { Change } from '../stores/contract.js'
import { openEmbeddedStore } from '../stores/embedded/embedded-store.js'
import type { OwnStore } from '../stores/own-store.js'
import type { StoreFlags } from './flags.js'

/** The description of the project in a folder: every RDF file under `api/`, checked. */
export async function loadApi(dir: string): Promise<Api> {
  const files = await listRdfFiles(join(dir, 'api'))
  if (files.length === 0) {
    throw new OperatorError(
      `There is no description in ${resolve(dir, 'api')}. Put a Turtle file there.`,
    )
  }
  const api = files.reduce((all, file) => all.fromFile(file), new Api({ codePath: resolve(dir) }))
  await api.init()
  return api
}

/** The resources in the files under `store/`. */
export async function readSeeds(dir: string, base: string): Promise<Change[]> {
  const files = await Promise.all((await listRdfFiles(join(dir, 'store'))).map(readRdfFile))
  const quads = rebaseQuads(
    files.flatMap((file) => file.quads),
    PENDING_BASE,
    base,
  )
  return Array.from(groupByResource(quads), ([iri, own]) => ({ iri, quads: own, expected: null }))
}

export function openStore(dir: string, { data, memory }: StoreFlags): Promise<OwnStore> {
  return openEmbeddedStore({ path: memory ? undefined : (data ?? join(dir, '.data')) })
}
