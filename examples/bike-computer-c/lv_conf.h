/* LVGL's settings, where they differ from its defaults. */

#ifndef LV_CONF_H
#define LV_CONF_H

#define LV_COLOR_DEPTH 16
#define LV_MEM_SIZE (24 * 1024)

#define LV_FONT_MONTSERRAT_10 1
#define LV_FONT_MONTSERRAT_20 1

/* Without a theme, an object has no border, padding or background of its own. */
#define LV_USE_THEME_DEFAULT 0
#define LV_USE_THEME_SIMPLE 0
#define LV_USE_THEME_MONO 0

#endif
