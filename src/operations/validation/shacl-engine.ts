// Sets up shacl-engine, with its faults patched. The build inlines the engine into this file.

import type { DatasetCore, Term } from '@rdfjs/types'
import Validator, {
  type Check,
  type Compile,
  type Context,
  type Pointers,
  type Shape as EngineShape,
} from 'shacl-engine/Validator.js'
import validations from 'shacl-engine/lib/validations.js'
import { DATATYPES } from '../../rdf/datatypes/table.js'
import { PREFIXES, sh, xsd } from '../../rdf/namespaces.js'
import { factory, namedNode, termKey } from '../../rdf/terms.js'
import { append } from '../../util/collections.js'
import { mapPaced, pause } from '../../util/pacing.js'

const component = (name: string): Term => namedNode(`${PREFIXES.sh}${name}ConstraintComponent`)

/**
 * What each text datatype forbids. The engine's own patterns refuse every emoji, and take
 * exponential time on `xsd:token`.
 */
const TEXT_TYPES = new Map<string, RegExp>([
  [xsd.string, /[\ufffe\uffff]/],
  [`${PREFIXES.xsd}normalizedString`, /[\t\n\r]/],
  [`${PREFIXES.xsd}token`, /[\t\n\r]|^ | $| {2}/],
])

function datatype(builtIn: Compile): Compile {
  return (shape) => {
    const wanted = shape.ptr.out([namedNode(sh.datatype)]).term
    const forbidden = TEXT_TYPES.get(wanted.value)
    // The engine knows the valid forms of XML Schema's datatypes only.
    const own = wanted.value.startsWith(PREFIXES.xsd) ? undefined : DATATYPES.get(wanted.value)
    if (!forbidden && !own) return builtIn(shape)
    const isValid = (lexical: string): boolean =>
      own
        ? own.toLexicalForm(lexical) !== undefined && own.isValid?.(lexical) !== false
        : !forbidden?.test(lexical)
    const fits = (term: Term): boolean =>
      term.termType === 'Literal' && wanted.equals(term.datatype) && isValid(term.value)
    return {
      generic: (context) =>
        report(context, fits(context.valueOrNode.term), 'Datatype', { datatype: wanted }),
    }
  }
}

/** Checks a length in characters, as SHACL says. The engine counts UTF-16 units. */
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

/** Makes a comparison report an ill-typed value as a violation, where the engine would throw. */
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

/**
 * Checks a property shape in linear time, with pauses. The engine's own method is quadratic in the
 * number of values.
 */
async function validateProperty(shape: EngineShape, context: Context): Promise<void> {
  const { focusNode } = context
  const { compiled } = shape.shapeValidator
  const resolved = shape.isSparqlShape ? focusNode : focusNode.executeAll(shape.path)
  const byValue = new Map<string, Pointers[]>()
  await mapPaced(resolved, (path) => append(byValue, termKey(path.term), path))
  const groups = [...byValue.values()]
  const termOf = ([first]: Pointers[]): Term => (first as Pointers).term
  const together = context.create({ shape, values: focusNode.node(groups.map(termOf)) })
  for (const { property } of compiled) if (property) await property(together)
  for (const valuePaths of groups) {
    const paused = pause()
    if (paused) await paused
    const value = focusNode.node([termOf(valuePaths)])
    const own = context.create({ shape, value, valueOrNode: value, valuePaths })
    for (const { generic } of compiled) if (generic) await generic(own)
  }
}

class LinearValidator extends Validator {
  override shape(pointer: unknown): EngineShape | null {
    const shape = super.shape(pointer)
    if (shape) shape.shapeValidator.validateProperty = (context) => validateProperty(shape, context)
    return shape
  }
}

/** Returns a validator for some shapes. */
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
  return new LinearValidator(shapes, {
    factory,
    validations: [
      mend(sh.datatype, datatype),
      mend(sh.minLength, () => length('minLength', 'MinLength', (size, limit) => size >= limit)),
      mend(sh.maxLength, () => length('maxLength', 'MaxLength', (size, limit) => size <= limit)),
      ...comparisons.map((parameter) => mend(parameter, comparison)),
    ],
  })
}
