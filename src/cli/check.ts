import { Command } from 'commander'
import { probeEndpoint } from '../stores/sparql/probe.js'
import { withSparqlFlags, type SparqlFlags } from './flags.js'
import { loadApi, sparqlOptions } from './project.js'

export function checkCommand(): Command {
  return withSparqlFlags(new Command('check'))
    .description('check the project in a folder or, with --sparql, an endpoint')
    .argument('[dir]', 'the folder that holds api/, operations/ and store/', '.')
    .action(check)
}

async function check(dir: string, flags: SparqlFlags): Promise<void> {
  const endpoint = sparqlOptions(flags)
  if (!endpoint) {
    await loadApi(dir)
    return
  }
  for await (const { subject, sound, finding, fix } of probeEndpoint(endpoint)) {
    console.log(
      `${sound ? 'ok    ' : 'FAILED'} ${subject}: ${finding}${fix ? `\n       ${fix}` : ''}`,
    )
    if (!sound) process.exitCode = 1
  }
}
