/** A failure that whoever runs the server can mend. Its message says all: it needs no stack. */
export class OperatorError extends Error {
  override readonly name = 'OperatorError'
}
