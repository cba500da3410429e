export const diagnosticsMethods = {};
