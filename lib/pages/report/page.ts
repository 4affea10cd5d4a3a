/** The report's script. */
import { drawAll } from '../charts/draw.js';

drawAll();
window.addEventListener('resize', drawAll);
