// `boxturtle init`: writes a new project.

import { existsSync } from 'node:fs'
import { mkdir, readFile, writeFile } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import { Command } from 'commander'
import { OperatorError } from '../../errors/operator-error.js'
import { Graph } from '../../rdf/graph.js'
import { readRdfFile } from '../../rdf/parse/files.js'
import { writeDraft } from '../authoring/draft.js'
import { draftFromData, moveUnderBase } from '../authoring/from-data.js'
import { linkBuiltIns, isHydraDocumentation } from '../authoring/from-hydra.js'
import { draftFromSchema } from '../authoring/from-schema.js'
import { TurtleText } from '../authoring/turtle-text.js'
import { flag } from '../flags.js'

type Files = Readonly<Record<string, string>>

const DESCRIPTION = 'api/api.ttl'
const STARTER = [DESCRIPTION, 'operations/tasks.mjs', 'store/tasks.ttl']

export function initCommand(): Command {
  return new Command('init')
    .description('write a new project')
    .argument('[dir]', 'its folder', '.')
    .addOption(
      flag(
        '--from <source>',
        'schema:Event,schema:Place; or a file of RDF data, or of a Hydra documentation',
      ),
    )
    .action(init)
}

async function init(dir: string, { from }: { from?: string }): Promise<void> {
  const files = await (from === undefined
    ? starter()
    : from.startsWith('schema:')
      ? fromSchema(from)
      : fromFile(from))
  const present = Object.keys(files).filter((name) => existsSync(join(dir, name)))
  if (present.length > 0)
    throw new OperatorError(`Nothing was written, since ${dir} already has ${present.join(', ')}.`)
  const ignore: Files = existsSync(join(dir, '.gitignore'))
    ? {}
    : { '.gitignore': '.data\nnode_modules\n' }
  for (const [name, text] of Object.entries({ ...files, ...ignore })) {
    await mkdir(dirname(join(dir, name)), { recursive: true })
    await writeFile(join(dir, name), text, { flag: 'wx' })
    console.log(`Wrote ${join(dir, name)}`)
  }
  console.log(`\nNext: npx boxturtle serve --watch${dir === '.' ? '' : ` ${dir}`}`)
}

async function starter(): Promise<Files> {
  const read = async (name: string): Promise<[string, string]> => [
    name,
    await readFile(new URL(`../../../assets/starter/${name}`, import.meta.url), 'utf8'),
  ]
  return Object.fromEntries(await Promise.all(STARTER.map(read)))
}

async function fromSchema(list: string): Promise<Files> {
  const names = list.split(',').map((name) => name.trim().replace(/^schema:/, ''))
  return { [DESCRIPTION]: writeDraft(await draftFromSchema(names.filter(Boolean))) }
}

async function fromFile(file: string): Promise<Files> {
  const { quads: given, prefixes } = await readRdfFile(file)
  const graph = new Graph(given)
  const text = new TurtleText(prefixes)
  if (isHydraDocumentation(graph))
    return { [DESCRIPTION]: text.file(text.statements(linkBuiltIns(graph))) }

  const { quads, from } = moveUnderBase(graph)
  const classes = draftFromData(new Graph(quads))
  if (classes.length === 0)
    throw new OperatorError(
      `${file} has no resource with an IRI and a type, so there is no class to draft.`,
    )
  if (from)
    console.log(`In the copy of the data, resources under ${from} move under the API's base.`)
  return {
    [DESCRIPTION]: writeDraft(classes, prefixes),
    'store/data.ttl': text.file(text.statements(quads)),
  }
}
