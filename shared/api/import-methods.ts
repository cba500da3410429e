export const importMethods = {};
