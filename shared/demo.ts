/** The account and the number of Offhook's own answering side on the virtual NIC. */
export const DEMO_LOGIN = { user: 'demo', password: 'demo' };
export const DEMO_NUMBER = '555-0100';
