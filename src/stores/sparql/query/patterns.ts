// Translates store conditions into SPARQL graph patterns.

import type { Term } from '@rdfjs/types'
import {
  LIST_ITEMS,
  type Bound,
  type Condition,
  type Path,
  type Selection,
} from '../../../model/query.js'
import { rdf, xsd } from '../../../rdf/namespaces.js'
import { literal } from '../../../rdf/terms.js'
import { groupBy } from '../../../util/collections.js'
import { linkPathOf } from '../../conditions.js'
import type { Test } from '../../scan.js'
import { comparisons } from './comparisons.js'
import { searchTest } from './folding.js'
import type { Layout } from '../layouts.js'
import { iri, join, sparql, variables, type Sparql } from '../syntax.js'

const [TRUE, FALSE] = [sparql`(1 = 1)`, sparql`(1 = 0)`]

/** Writes selections as graph patterns, for one query. */
export class Patterns {
  readonly fresh = variables()

  constructor(private readonly layout: Layout) {}

  /** Binds `resource` to each match, perhaps more than once. */
  selecting(resource: Sparql, selection: Selection): Sparql {
    const conditions = flatten(selection.where)
    const lookup = conditions.find(isLookup)
    if (!lookup) return this.#selecting(resource, selection.types, conditions)
    // The lookup comes first, since Jena runs patterns as they are written.
    const value = this.fresh()
    // Some engines keep the two spellings of a string apart.
    const terms = lookup.values.map((term) =>
      term.termType === 'Literal' ? sparql`${term} ${term}^^${term.datatype}` : term,
    )
    const others = conditions.filter((one) => one !== lookup)
    return sparql`VALUES ${value} { ${terms} } ${this.reaching(resource, lookup.path, value)}
      ${this.#selecting(resource, selection.types, others, true)}`
  }

  #selecting(
    resource: Sparql,
    types: readonly string[],
    conditions: readonly Condition[],
    isBound = false,
  ): Sparql {
    const [type, property, value] = [this.fresh(), this.fresh(), this.fresh()]
    const typed = types.length === 1 ? iri(types[0] ?? '') : type
    const bound = isBound || conditions.some((one) => 'path' in one)
    const anchor =
      types.length > 0
        ? sparql`${this.#triple(resource, resource, iri(rdf.type), typed)} ${typed === type ? sparql`FILTER(${type} IN (${join(types.map(iri), ',')}))` : undefined}`
        : bound
          ? undefined
          : this.#triple(resource, resource, property, value)
    // Write simple conditions as joins, from which the engine can pick its most selective index. It
    // cannot from a filter.
    const parts = conditions.map((one) =>
      isTest(one) ? this.#pattern(resource, one) : sparql`FILTER(${this.#test(resource, one)})`,
    )
    return sparql`${anchor} ${parts}`
  }

  /**
   * Binds `value` to each value on a path. The items of a list are taken to be those of any list in
   * the resource, which `lists.ts` corrects.
   */
  reaching(resource: Sparql, path: Path, value: Sparql): Sparql {
    const steps = path.flatMap((step, at) =>
      step === LIST_ITEMS ? [] : { property: iri(step), isList: path[at + 1] === LIST_ITEMS },
    )
    const nodes = [resource, ...steps.slice(1).map(() => this.fresh()), value]
    return sparql`${steps.map(({ property, isList }, at) => {
      const direct = this.#triple(resource, nodes[at], property, nodes[at + 1])
      if (!isList) return direct
      const list = this.#triple(resource, nodes[at], property, this.fresh())
      const item = this.#triple(resource, this.fresh(), iri(rdf.first), nodes[at + 1])
      return sparql`{ ${direct} } UNION { ${list} ${item} }`
    })}`
  }

  #triple(resource: Sparql, ...terms: (Sparql | undefined)[]): Sparql {
    return this.layout.triple(resource, sparql`${terms}`, this.fresh)
  }

  #test(resource: Sparql, condition: Condition): Sparql {
    switch (condition.is) {
      case 'all':
        return combine(
          condition.of.map((one) => this.#test(resource, one)),
          '&&',
        )
      case 'any':
        return combine(
          condition.of.map((one) => this.#test(resource, one)),
          '||',
        )
      case 'not':
        return sparql`!(${this.#test(resource, condition.of)})`
      case 'among':
        return among(resource, condition.iris.map(iri))
      default:
        return sparql`EXISTS { ${this.#pattern(resource, condition)} }`
    }
  }

  #pattern(resource: Sparql, condition: Test): Sparql {
    const value = this.fresh()
    if (condition.is === 'linkedBy') {
      return sparql`${this.reaching(value, linkPathOf(condition), resource)} ${this.#inner(value, condition.from)}`
    }
    const reached = this.reaching(resource, condition.path, value)
    if (condition.is === 'present')
      return sparql`${reached} ${condition.alsoOn && this.reaching(resource, condition.alsoOn, value)}`
    if (condition.is === 'linking') return sparql`${reached} ${this.#inner(value, condition.to)}`
    return sparql`${reached} FILTER(${valueTest(value, condition)})`
  }

  #inner(resource: Sparql, { types, where }: Selection): Sparql {
    return this.#selecting(resource, types, flatten(where))
  }
}

/** Whether an index of the engine can answer a condition, since its values are compared as terms. */
function isLookup(condition: Condition): condition is Condition & { is: 'equal' } {
  if (condition.is !== 'equal' || condition.path.includes(LIST_ITEMS)) return false
  const isExact = (term: Term): boolean =>
    term.termType === 'NamedNode' ||
    (term.termType === 'Literal' && !!condition.byTerm && term.datatype.value === xsd.string)
  return condition.values.length > 0 && condition.values.every(isExact)
}

function isTest(condition: Condition): condition is Test {
  return 'path' in condition || condition.is === 'linkedBy'
}

function flatten(conditions: readonly Condition[]): Condition[] {
  return conditions.flatMap((one) =>
    one.is === 'all' || (one.is === 'any' && one.of.length === 1) ? flatten(one.of) : one,
  )
}

function combine(tests: Sparql[], operator: '&&' | '||'): Sparql {
  return tests.length > 0 ? sparql`(${join(tests, operator)})` : operator === '&&' ? TRUE : FALSE
}

function among(value: Sparql, choices: readonly (Sparql | Term)[]): Sparql {
  if (choices.length === 0) return FALSE
  const texts = choices.flatMap((one) =>
    'termType' in one && one.termType === 'Literal' ? one.value : [],
  )
  const all = texts.join('')
  const mark = ['|', '~', '^', '`', '\t', '\u001f'].find((one) => !all.includes(one))
  if (texts.length < 2 || !mark || !/\P{ASCII}/u.test(all))
    return sparql`${value} IN (${join(choices, ',')})`
  // Virtuoso's IN misses texts that are not ASCII, and it takes no long chain of `||`.
  const list = literal(['', ...texts, ''].join(mark))
  return sparql`(!CONTAINS(${value}, ${literal(mark)}) && CONTAINS(${list}, CONCAT(${literal(mark)}, ${value}, ${literal(mark)})))`
}

function valueTest(
  value: Sparql,
  condition: Condition & { is: 'equal' | 'within' | 'like' },
): Sparql {
  if (condition.is === 'like')
    return sparql`isLiteral(${value}) && ${searchTest(value, condition.text, condition.match)}`
  if (condition.is === 'within') {
    const side = (bound: Bound | undefined, open: Sparql, closed: Sparql): Sparql[] => {
      if (!bound) return []
      const tests = comparisons(value, bound.value).map(
        ({ fits, left, right }) =>
          sparql`(${fits} && ${left} ${bound.inclusive ? closed : open} ${right})`,
      )
      return [combine(tests, '||')]
    }
    return combine(
      [
        ...side(condition.min, sparql`>`, sparql`>=`),
        ...side(condition.max, sparql`<`, sparql`<=`),
      ],
      '&&',
    )
  }
  const kinds = groupBy(
    condition.values.flatMap((term) => comparisons(value, term)),
    ({ fits }) => fits.text,
  )
  const tests = [...kinds.values()].flatMap(([first, ...rest]) =>
    first
      ? sparql`(${first.fits} && ${among(
          first.left,
          [first, ...rest].map(({ right }) => right),
        )})`
      : [],
  )
  return combine(tests, '||')
}
