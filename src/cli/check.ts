import { Command } from 'commander'
import { AuthoringError, type Diagnostic } from '../errors/diagnostics.js'
import { probeEndpoint } from '../stores/sparql/probe.js'
import type { SparqlStoreOptions } from '../stores/sparql/sparql-store.js'
import { findingsIn } from './authoring/findings.js'
import { routeTable } from './authoring/route-table.js'
import { DEFAULT_BASE, withSparqlFlags, type SparqlFlags } from './flags.js'
import { loadModel, readSeeds, sparqlOptions } from './project.js'

export function checkCommand(): Command {
  return withSparqlFlags(new Command('check'))
    .description('check the project in a folder or, with --sparql, an endpoint')
    .argument('[dir]', 'the folder that holds api/, operations/ and store/', '.')
    .action((dir: string, flags: SparqlFlags) => {
      const endpoint = sparqlOptions(flags)
      return endpoint ? checkEndpoint(endpoint) : checkProject(dir)
    })
}

async function checkProject(dir: string): Promise<void> {
  const found: Diagnostic[] = []
  const note = (error: unknown): undefined => {
    if (!(error instanceof AuthoringError)) throw error
    found.push(...error.diagnostics)
  }
  const model = await loadModel(dir, DEFAULT_BASE).catch(note)
  const seeds = await readSeeds(dir, DEFAULT_BASE).catch(note)
  if (model) found.push(...model.warnings, ...(await findingsIn(model, seeds ?? [])))
  if (!model || found.length > 0) throw new AuthoringError(found)
  console.log(routeTable(model))
}

async function checkEndpoint(endpoint: SparqlStoreOptions): Promise<void> {
  for await (const { subject, sound, finding, fix } of probeEndpoint(endpoint)) {
    console.log(
      `${sound ? 'ok    ' : 'FAILED'} ${subject}: ${finding}${fix ? `\n       ${fix}` : ''}`,
    )
    if (!sound) process.exitCode = 1
  }
}
