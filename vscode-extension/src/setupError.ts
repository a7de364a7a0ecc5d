/** A reason why there is no server, in words for the user. Its `cause` goes to the log. */
export class SetupError extends Error {}
