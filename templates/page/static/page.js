// Every screen comes from the server. These scripts send its forms, and keep what was typed.
import "./forms.js";
import "./grids.js";
import "./keys.js";
import "./lists.js";
import "./jobs.js";
import { announce } from "./screen.js";

announce();
