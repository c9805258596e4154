// The error for mistakes in flags, options and files.

/**
 * A failure that the operator can mend. It is shown without a stack trace, since its message says
 * what to do.
 */
export class OperatorError extends Error {
  override readonly name = 'OperatorError'
}
