// Importing it makes <img src="x.vvc"> show.
export {};
