// Drafts a project from files of data, of shapes, or of a Hydra documentation.

import { readFile } from 'node:fs/promises'
import type { Quad } from '@rdfjs/types'
import { OperatorError } from '../../../errors/operator-error.js'
import { isRequestable } from '../../../model/addresses.js'
import { hasCollection } from '../../../model/classes.js'
import type { Model } from '../../../model/model.js'
import { Graph } from '../../../rdf/graph.js'
import { groupByResource, unlinkedGraphs } from '../../../rdf/grouping.js'
import { PENDING_BASE, rebase, withoutFragment } from '../../../rdf/iri.js'
import { streamRdfFile } from '../../../rdf/parse/file-stream.js'
import { rebaseQuads } from '../../../rdf/parse/files.js'
import { parseTurtle } from '../../../rdf/parse/turtle.js'
import { termKey } from '../../../rdf/terms.js'
import type { Change } from '../../../stores/contract.js'
import { groupBy } from '../../../util/collections.js'
import type { Contexts } from '../../contexts.js'
import { hasName, writeDraft, type Draft } from './draft.js'
import {
  classesOf,
  draftFromData,
  mainOriginOf,
  namedSubjects,
  takenPaths,
  withNamedTops,
} from './from-data.js'
import { isHydraDocumentation, linkBuiltIns } from './from-hydra.js'
import {
  besideShapes,
  hierarchyIn,
  searchOnLabels,
  splitShapes,
  withTargetClasses,
} from './from-shapes.js'
import { Mender } from './mend.js'
import { TurtleText } from './turtle-text.js'

/** The files of a project, by their paths in it. */
export type Files = Readonly<Record<string, string>>

type Tell = (note: string) => void

interface Sources {
  readonly prefixes: Record<string, string>
  readonly documentation: Graph
  readonly shapes: Graph
  readonly data: Graph
  /** The Turtle file that has the shapes, if there is just one and it has nothing else. */
  readonly shapesFile: string | undefined
}

/** Returns the files of a project that passes `check`. `tell` hears of all that is changed or not served. */
export async function draftFromFiles(
  files: readonly string[],
  contexts: Contexts | undefined,
  tell: Tell,
): Promise<Files> {
  const { prefixes, documentation, shapes, data, shapesFile } = await readSources(
    files,
    contexts,
    tell,
  )
  const storeBase = mainOriginOf(data)
  const home = storeBase ?? PENDING_BASE
  const taken = takenPaths(data, home)
  const given = new Graph([
    ...linkBuiltIns(documentation, taken),
    ...shapes.quads,
    ...hierarchyIn(data, shapes),
  ])
  let classes = withTargetClasses(draftFromData(data, given, home, taken), given, data, taken)
  if (classes.length + documentation.quads.length === 0)
    throw new OperatorError(
      `There is no class to draft: ${files.join(' and ')} ${files.length > 1 ? 'have' : 'has'} no typed resource with an IRI, and no shape with a target class.`,
    )

  const draft = (): Draft => ({ classes, prefixes, storeBase })
  const parsed = (one: Draft): Quad[] =>
    parseTurtle(writeDraft(one), { syntax: 'Turtle', base: PENDING_BASE })
  const unlinked = unlinkedGraphs(data, home)

  const linked = new Graph(namedSubjects(data).flatMap((node) => data.describe(node)))
  const mender = new Mender(given.quads, prefixes)
  if (given.quads.length > 0) {
    const bare = mender.settle(
      parsed({ ...draft(), classes: classes.map((one) => ({ ...one, fields: [] })) }),
    )
    classes = classes.map((one) => besideShapes(one, bare))
    mender.add(searchOnLabels(bare, classes))
    const seeds = seedsOf(linked, bare, home)
    while (await mender.soften(mender.settle(parsed(draft()), seeds, home), seeds));
  }
  for (const note of mender.notes) tell(note)
  const unnamed = classes
    .filter(({ fields }) => !hasName(fields))
    .map(({ collection }) => collection)
  if (unnamed.length > 0)
    tell(`No name or title of their own to search and sort by: ${unnamed.join(', ')}.`)
  tellOfData(data, storeBase, unlinked.size, tell)

  const [text, dataText] = [new TurtleText(prefixes), new TurtleText(prefixes)]
  const copy =
    shapesFile && mender.quads === mender.original && given.quads.length === shapes.quads.length
      ? await readFile(shapesFile, 'utf8')
      : text.file(text.statements(mender.quads))
  const links = groupBy(unlinked.size > 0 ? data.quads : [], ({ object }) => termKey(object))
  const loose = [...unlinked.values()].flat()
  const sharesNodes =
    new Set(loose).size < loose.length ||
    loose.some(
      ({ object }) => object.termType === 'BlankNode' && links.get(termKey(object))?.length !== 1,
    )
  const graphs = Array.from(
    unlinked,
    ([name, quads]) => `${dataText.name(name)} {\n${dataText.statements(quads, sharesNodes)}}\n`,
  )
  const isAllGiven = documentation.quads.length > 0 && data.quads.length + classes.length === 0
  return {
    'api/api.ttl': isAllGiven ? copy : writeDraft(draft()),
    ...(given.quads.length > 0 &&
      !isAllGiven && { [`api/${documentation.quads.length > 0 ? 'hydra' : 'shapes'}.ttl`]: copy }),
    ...(data.quads.length > 0 && {
      [`store/data.${unlinked.size > 0 ? 'trig' : 'ttl'}`]: dataText.file(
        dataText.statements(linked.quads, sharesNodes) + graphs.join(''),
      ),
    }),
  }
}

async function readSources(
  files: readonly string[],
  contexts: Contexts | undefined,
  tell: Tell,
): Promise<Sources> {
  const prefixes: Record<string, string> = {}
  const [documentation, shapes, data] = [[], [], []] as [
    (readonly Quad[])[],
    (readonly Quad[])[],
    (readonly Quad[])[],
  ]
  let shapesFile: string | undefined
  for (const file of files) {
    const batches: Quad[][] = []
    const onPrefix = (prefix: string, namespace: string): void =>
      void (prefixes[prefix] ??= namespace)
    for await (const batch of streamRdfFile(file, {
      contexts,
      onPrefix,
      onLeftOut: (note) => tell(`${file}: ${note}`),
    }))
      batches.push(batch)
    const quads = batches.flat()
    if (quads.some(({ graph }) => graph.termType !== 'DefaultGraph'))
      tell(`The copy of ${file} has its triples without the names of their graphs.`)
    const graph = new Graph(quads)
    if (isHydraDocumentation(graph)) {
      documentation.push(graph.quads)
      continue
    }
    const parts = splitShapes(graph)
    if (parts.shapes.length > 0)
      shapesFile =
        shapes.length === 0 && parts.data.length === 0 && /\.ttl$/i.test(file) ? file : undefined
    if (parts.shapes.length > 0) shapes.push(parts.shapes)
    data.push(parts.data)
  }
  const isUtf8 = shapesFile && !(await readFile(shapesFile, 'utf8')).includes('\ufffd')
  return {
    prefixes,
    documentation: new Graph(documentation.flat()),
    shapes: new Graph(shapes.flat()),
    data: withNamedTops(new Graph(data.flat()), tell),
    shapesFile: isUtf8 ? shapesFile : undefined,
  }
}

function seedsOf(data: Graph, model: Model, home: string): Change[] {
  const resources = groupByResource(rebaseQuads(data.quads, PENDING_BASE, home), (type) =>
    hasCollection(model, type),
  )
  return Array.from(resources, ([iri, quads]) => ({ iri, quads }))
}

/** Says where the data is served, and which of it is not. */
function tellOfData(
  data: Graph,
  storeBase: string | undefined,
  unlinked: number,
  tell: Tell,
): void {
  const some = (iris: readonly string[]): string =>
    `${iris.length}, such as <${rebase(iris[0] ?? '', PENDING_BASE, '/')}>`
  const subjects = namedSubjects(data)
  const typed = new Set(subjects.filter((node) => classesOf(data, node).length > 0).map(termKey))
  const documents = new Set(Array.from(typed, withoutFragment))
  const base = storeBase ?? PENDING_BASE
  const elsewhere = [...typed].filter(
    (iri) => !isRequestable({ base, documentationUrl: `${base}api` }, iri),
  )
  const untyped = subjects
    .map(termKey)
    .filter((iri) => !typed.has(iri) && !documents.has(withoutFragment(iri)))
  if (storeBase)
    tell(`The resources under ${storeBase} keep their IRIs, and are served under the API's base.`)
  if (elsewhere.length > 0)
    tell(`Served at /api/resource?iri=…, since their IRIs cannot be requested: ${some(elsewhere)}.`)
  if (untyped.length > 0) tell(`Kept but not served, since they have no class: ${some(untyped)}.`)
  if (unlinked > 0)
    tell(
      `Kept but not served: ${unlinked} blank nodes that no resource links to. To serve one, give it an IRI.`,
    )
}
