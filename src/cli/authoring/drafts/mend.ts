// Changes a copy of someone else's description until `check` has nothing to say of it.

import type { Quad, Term } from '@rdfjs/types'
import { checkSpelling } from '../../../description/checks/spelling.js'
import { isBuiltInTerm } from '../../../description/code/load.js'
import { compile } from '../../../description/compile.js'
import { Reader } from '../../../description/read/reader.js'
import { AuthoringError, type Diagnostic } from '../../../errors/diagnostics.js'
import { fieldsWithin, isPlainKey } from '../../../model/fields.js'
import type { Model } from '../../../model/model.js'
import { toResource } from '../../../model/resource.js'
import { auditUnstored } from '../../../operations/validation/audit.js'
import { Graph } from '../../../rdf/graph.js'
import { localName, PENDING_BASE } from '../../../rdf/iri.js'
import { box, code, hydra, PREFIXES, rdfs, sh } from '../../../rdf/namespaces.js'
import { withLocation } from '../../../rdf/parse/files.js'
import { blankNode, literal, quad, termKey, tripleKey } from '../../../rdf/terms.js'
import type { Change } from '../../../stores/contract.js'
import { unusedName } from '../../../util/text.js'
import { checkClasses } from '../findings.js'

const MAX_ROUNDS = 50
const [SUBJECT, PREDICATE, OBJECT] = [0, 1, 2]

/** A description that is being mended, beside the draft that completes it. */
export class Mender {
  /** What has been changed, for the operator. */
  readonly notes = new Set<string>()
  #quads: readonly Quad[]

  constructor(
    readonly original: readonly Quad[],
    private readonly prefixes: Readonly<Record<string, string>>,
  ) {
    this.#quads = original
  }

  get quads(): readonly Quad[] {
    return this.#quads
  }

  add(quads: readonly Quad[]): void {
    if (quads.length > 0) this.#quads = new Graph([...this.#quads, ...quads]).quads
  }

  /**
   * Leaves out whatever has a diagnostic, and returns the model of the rest. Throws if an error
   * remains.
   */
  settle(draft: readonly Quad[], seeds: readonly Change[] = [], base = PENDING_BASE): Model {
    this.#renameOldTerms()
    for (let round = 0; ; round++) {
      const { model, diagnostics } = this.#diagnose(draft, seeds, base)
      const before = this.#quads
      if (round < MAX_ROUNDS && !(model && this.#giveKeys(model))) this.#leaveOut(diagnostics)
      if (this.#quads !== before) continue
      if (!model) throw new AuthoringError(diagnostics.map((one) => ({ ...one, at: undefined })))
      return model
    }
  }

  /** Turns each constraint that the data breaks into a warning, and returns whether there was any. */
  async soften(model: Model, seeds: readonly Change[]): Promise<boolean> {
    const resources = seeds.map((seed) => toResource(model, seed))
    const faults = await auditUnstored(model, resources)
    const before = this.#quads
    for (const [iri, findings] of faults) {
      for (const { shape, source, propertyPath, message } of findings) {
        if (shape && this.#demote(shape, localName(source?.component ?? '')))
          this.notes.add(
            `Made only a warning, since <${iri}> breaks it: ${propertyPath && `${propertyPath}: `}${message}`,
          )
      }
    }
    return this.#quads !== before
  }

  /** Moves one constraint to a shape of its own that only warns, or else makes its whole shape warn. */
  #demote(shape: Term, component: string): boolean {
    const graph = new Graph(this.#quads)
    const name = component.replace(
      /^(.)(.*)ConstraintComponent$/,
      (_, first: string, rest: string) => first.toLowerCase() + rest,
    )
    const constraints = graph
      .about(shape)
      .filter(({ predicate }) => predicate.value === PREFIXES.sh + name)
    const [path, holders] = [graph.one(shape, sh.path), graph.subjects(sh.property, shape)]
    const isMovable =
      path?.termType === 'NamedNode' &&
      holders.length > 0 &&
      !/^(pattern|qualified|closed)/.test(name)
    if (graph.has(shape, sh.severity, sh.Warning) || graph.about(shape).length === 0) return false
    if (isMovable && constraints.length === 0) return false
    const target = isMovable ? blankNode() : shape
    const removed = new Set(
      isMovable
        ? constraints
        : graph.about(shape).filter(({ predicate }) => predicate.value === sh.severity),
    )
    const moved = isMovable
      ? [
          ...holders.map((holder) => quad(holder, sh.property, target)),
          quad(target, sh.path, path),
          ...constraints.map(({ predicate, object }) => quad(target, predicate, object)),
        ]
      : []
    this.#quads = [
      ...graph.quads.filter((q) => !removed.has(q)),
      ...moved,
      quad(target, sh.severity, sh.Warning),
    ]
    return true
  }

  #renameOldTerms(): void {
    const isOld = ({ predicate }: Quad): boolean => predicate.value === `${PREFIXES.sh}shape`
    if (!this.#quads.some(isOld)) return
    this.#quads = this.#quads.map((q) => (isOld(q) ? quad(q.subject, sh.node, q.object) : q))
    this.notes.add('sh:shape has become sh:node.')
  }

  /** Compiles the description without running its code. A diagnostic's line is the index of its triple. */
  #diagnose(
    draft: readonly Quad[],
    seeds: readonly Change[],
    base: string,
  ): { model?: Model; diagnostics: readonly Diagnostic[] } {
    const located = this.#quads.map(({ subject, predicate, object }, line) => {
      const at = (term: Term, column: number): Term =>
        withLocation(term, { file: '', line, column })
      return quad(at(subject, SUBJECT), at(predicate, PREDICATE), at(object, OBJECT))
    })
    const quads = [...draft, ...located]
    const reader = new Reader(new Graph(quads), PENDING_BASE, this.prefixes)
    checkSpelling(reader)
    const linked = reader.graph
      .using(code.implementedBy)
      .filter(({ object }) => !isBuiltInTerm(object))
    const source = {
      quads,
      prefixes: this.prefixes,
      code: new Map(
        linked.map(({ subject }) => [
          termKey(subject),
          { label: '', functions: [() => undefined] },
        ]),
      ),
      diagnostics: reader.diagnostics,
      path: '/api',
      term: undefined,
      allowClashes: false,
    }
    try {
      const model = compile(source, base, [], base)
      const resources = seeds.map((seed) => toResource(model, seed))
      return { model, diagnostics: [...model.warnings, ...checkClasses(model, resources)] }
    } catch (error) {
      if (!(error instanceof AuthoringError)) throw error
      return { diagnostics: error.diagnostics.filter(({ severity }) => severity === 'error') }
    }
  }

  /** States the key of each field that has had to give its name up to another. */
  #giveKeys({ classes, valueShapes, graph }: Model): boolean {
    const added = new Map<string, Quad>()
    const shapes = [...Array.from(classes.values(), ({ shape }) => shape), ...valueShapes.values()]
    const nested = shapes.flatMap(fieldsWithin).flatMap((field) => field.nested ?? [])
    for (const { fields, byKey } of [...shapes, ...nested]) {
      for (const { key, property, declarations } of fields) {
        const [name, [declaration]] = [localName(property), declarations]
        if (
          !declaration ||
          key === name ||
          !byKey.has(name) ||
          declarations.some((one) => graph.one(one, box.key))
        )
          continue
        const given = isPlainKey(key) ? key : unusedName(name, new Set(byKey.keys()))
        added.set(termKey(declaration), quad(declaration, box.key, literal(given)))
        this.notes.add(`<${property}> has the key "${given}", since "${name}" is taken.`)
      }
    }
    const own = new Set(this.#quads.map(({ subject }) => termKey(subject)))
    const usable = [...added].flatMap(([key, triple]) => (own.has(key) ? triple : []))
    if (usable.length > 0) this.#quads = [...this.#quads, ...usable]
    return usable.length > 0
  }

  /** Removes the triple that each diagnostic points at, or the whole node if it points at a subject. */
  #leaveOut(diagnostics: readonly Diagnostic[]): void {
    const [nodes, triples] = [new Set<string>(), new Set<string>()]
    const names = new Reader(new Graph(this.#quads), PENDING_BASE, this.prefixes)
    for (const { at, message } of diagnostics) {
      const culprit = at?.file === '' ? this.#quads[at.line ?? -1] : undefined
      if (!culprit) continue
      if (at?.column === SUBJECT) nodes.add(termKey(culprit.subject))
      else triples.add(tripleKey(culprit))
      const { subject, object } = culprit
      const holder =
        subject.termType === 'NamedNode' && at?.column !== SUBJECT
          ? ` of ${names.name(subject)}`
          : ''
      const title = names.text(
        object,
        hydra.title,
        rdfs.label,
        hydra.method,
        sh.path,
        hydra.property,
      )
      this.notes.add(
        `Left out${holder}: ${title ? message.replace('[ … ]', `"${title}"`) : message}`,
      )
    }
    if (nodes.size + triples.size === 0) return
    const held = new Set(this.#quads.map(({ object }) => termKey(object)))
    const rest = new Graph(
      this.#quads.filter(
        (q) =>
          !triples.has(tripleKey(q)) &&
          !nodes.has(termKey(q.subject)) &&
          !nodes.has(termKey(q.object)),
      ),
    )
    // A blank node goes with the last triple that held it.
    const tops = rest.quads.filter(
      ({ subject }) => subject.termType === 'NamedNode' || !held.has(termKey(subject)),
    )
    const kept = new Set(
      [...new Set(tops.map(({ subject }) => termKey(subject)))].flatMap((top) =>
        rest.describe(top),
      ),
    )
    this.#quads = rest.quads.filter((q) => kept.has(q))
  }
}
