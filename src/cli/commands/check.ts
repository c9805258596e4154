// `boxturtle check`: checks a project and its data, or an endpoint.

import { Command } from 'commander'
import type { Api } from '../../description/api.js'

import { AuthoringError, newDiagnostics, type Diagnostic } from '../../errors/diagnostics.js'
import { OperatorError } from '../../errors/operator-error.js'
import { messageOf } from '../../errors/problem.js'
import { probeEndpoint } from '../../stores/sparql/probe.js'
import { openSparqlStore, type SparqlStoreOptions } from '../../stores/sparql/sparql-store.js'
import { auditStore } from '../../transfer/store-audit.js'
import { checkWithSeeds, numberedClasses } from '../authoring/findings.js'
import { routeTable } from '../authoring/route-table.js'
import { contextFlag, type ContextFlags } from '../contexts.js'
import {
  baseFlag,
  dataFlag,
  DEFAULT_BASE,
  storeBaseFlag,
  switchFlag,
  withSparqlFlags,
  type StoreFlags,
} from '../flags.js'
import {
  hasData,
  loadApi,
  compileForData,
  findStoreBase,
  openData,
  readSeeds,
  requireData,
  sparqlOptions,
} from '../project.js'

interface CheckFlags extends StoreFlags, ContextFlags {
  readonly store?: boolean
}

export function checkCommand(): Command {
  return withSparqlFlags(new Command('check'))
    .description('check the project in a folder and its stored data or, with --sparql, an endpoint')
    .argument('[dir]', 'the folder that holds api/, operations/ and store/', '.')
    .addOption(
      switchFlag('--store', "with --sparql: check the project and the endpoint's data instead"),
    )
    .addOption(baseFlag())
    .addOption(storeBaseFlag())
    .addOption(dataFlag())
    .addOption(contextFlag())
    .action((dir: string, flags: CheckFlags) => {
      const endpoint = sparqlOptions(flags)
      return endpoint && !flags.store ? checkEndpoint(endpoint) : checkProject(dir, flags)
    })
}

async function checkProject(dir: string, flags: CheckFlags): Promise<void> {
  const found: Diagnostic[] = []
  const note = (error: unknown): undefined => {
    if (!(error instanceof AuthoringError)) throw error
    found.push(...error.diagnostics)
  }
  const api = await loadApi(dir, flags).catch(note)
  const base = (api && (await findStoreBase(dir, flags))) ?? flags.base ?? DEFAULT_BASE
  const model = api && (await compileForData(api, base).catch(note))
  const seeds = await readSeeds(dir, base, model, flags).catch(note)
  if (model) found.push(...model.warnings, ...(await checkWithSeeds(model, seeds ?? [])))
  if (api && model) found.push(...newDiagnostics(await checkData(api, dir, flags), found))
  for (const text of model ? numberedClasses(model) : []) console.error(`note: ${text}`)
  if (!model || found.length > 0) throw new AuthoringError(found)
  console.log(routeTable(model))
}

async function checkData(api: Api, dir: string, flags: CheckFlags): Promise<Diagnostic[]> {
  const isAsked = flags.store ?? flags.data !== undefined
  if (isAsked) requireData(dir, flags)
  else if (!hasData(dir, flags)) return []
  const data = await openData(dir, flags).catch((error: unknown) => {
    if (isAsked || !(error instanceof OperatorError)) throw error
    // The rest of the check is still of use while `serve` runs.
    console.error(`The stored data was not checked. ${error.message}`)
  })
  try {
    if (!data) return []
    const model = await compileForData(api, data.base, data.store)
    return [...model.warnings, ...(await auditStore(model, data.store, console.error))]
  } finally {
    await data?.store.close()
  }
}

async function checkEndpoint(endpoint: SparqlStoreOptions): Promise<void> {
  for await (const { subject, sound, finding, fix } of probeEndpoint(endpoint)) {
    console.log(
      `${sound ? 'ok    ' : 'FAILED'} ${subject}: ${finding}${fix ? `\n       ${fix}` : ''}`,
    )
    if (!sound) process.exitCode = 1
    if (!sound && subject === 'reads') return
  }
  const store = await openSparqlStore(endpoint)
  const advice = await store
    .adviseOnLayout()
    .catch((error: unknown) => `It could not be sampled. ${messageOf(error)}`)
  if (advice) console.log(`note   layout: ${advice}`)
}
