import type { DatasetCore, Term } from '@rdfjs/types'
import Validator, { type Check, type Compile, type Context } from 'shacl-engine/Validator.js'
import validations from 'shacl-engine/lib/validations.js'
import { PREFIXES, sh, xsd } from '../rdf/namespaces.js'
import { factory, namedNode } from '../rdf/terms.js'

const component = (name: string): Term => namedNode(`${PREFIXES.sh}${name}ConstraintComponent`)

/** The engine's own patterns refuse every emoji, and take exponential time on a token. */
const TEXT_TYPES = new Map<string, RegExp>([
  [xsd.string, /[\ufffe\uffff]/],
  [`${PREFIXES.xsd}normalizedString`, /[\t\n\r]/],
  [`${PREFIXES.xsd}token`, /[\t\n\r]|^ | $| {2}/],
])

function datatype(builtIn: Compile): Compile {
  return (shape) => {
    const wanted = shape.ptr.out([namedNode(sh.datatype)]).term
    const forbidden = TEXT_TYPES.get(wanted.value)
    if (!forbidden) return builtIn(shape)
    const fits = (term: Term): boolean =>
      term.termType === 'Literal' && wanted.equals(term.datatype) && !forbidden.test(term.value)
    return {
      generic: (context) =>
        report(context, fits(context.valueOrNode.term), 'Datatype', { datatype: wanted }),
    }
  }
}

/** SHACL counts characters, and the engine UTF-16 units. */
function length(
  parameter: 'minLength' | 'maxLength',
  name: string,
  fits: (size: number, limit: number) => boolean,
): Compile {
  return (shape) => {
    const limit = shape.ptr.out([namedNode(sh[parameter])]).term
    const generic: Check = (context) => {
      const { termType, value } = context.valueOrNode.term
      const size = value.replace(/[\udc00-\udfff]/g, '').length
      report(context, termType !== 'BlankNode' && fits(size, Number(limit.value)), name, {
        [parameter]: limit,
      })
    }
    return { generic }
  }
}

/** The engine throws where it has to compare an ill-typed value, which simply does not conform. */
function comparison(builtIn: Compile): Compile {
  const guarded = (check: Check | undefined): Check | undefined =>
    check &&
    ((context) => {
      try {
        check(context)
      } catch {
        report(context, false, 'Datatype', { datatype: namedNode('value of its datatype') })
      }
    })
  return (shape) => {
    const { generic, property } = builtIn(shape)
    return { generic: guarded(generic), property: guarded(property) }
  }
}

function report(
  context: Context,
  conforms: boolean,
  name: string,
  args: Record<string, Term>,
): void {
  context.test(conforms, component(name), { args, value: context.valueOrNode })
}

/** shacl-engine, with its faults mended. */
export function createValidator(shapes: DatasetCore): Validator {
  const mend = (parameter: string, mended: (builtIn: Compile) => Compile): [Term, Compile] => [
    namedNode(parameter),
    mended(validations.get(namedNode(parameter))),
  ]
  const comparisons = [
    sh.minInclusive,
    sh.minExclusive,
    sh.maxInclusive,
    sh.maxExclusive,
    sh.lessThan,
    sh.lessThanOrEquals,
  ]
  return new Validator(shapes, {
    factory,
    validations: [
      mend(sh.datatype, datatype),
      mend(sh.minLength, () => length('minLength', 'MinLength', (size, limit) => size >= limit)),
      mend(sh.maxLength, () => length('maxLength', 'MaxLength', (size, limit) => size <= limit)),
      ...comparisons.map((parameter) => mend(parameter, comparison)),
    ],
  })
}
