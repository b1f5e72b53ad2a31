export type ServiceErrorCode = 'queue-full' | 'closed' | 'worker-failed' | 'too-large' | 'unavailable';

/** A job that was refused or lost. A fault in the job itself is thrown just as `solve` would throw it. */
export class ServiceError extends Error {
  override readonly name = 'ServiceError';
  readonly code: ServiceErrorCode;

  constructor(code: ServiceErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}
