package dev.tieline.cli.internal.report;

import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** A small chart of lines or dots, as SVG. */
public final class Chart {
    public static final int WIDTH = 460;
    public static final int HEIGHT = 300;
    /** Okabe and Ito's colours, which the colour-blind can tell apart. */
    private static final List<String> COLOURS =
            List.of("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#666666");

    private static final int LEFT = 62;
    private static final int RIGHT = WIDTH - 26;
    private static final int BOTTOM = HEIGHT - 40;

    /** How a series is drawn. */
    public enum Style {
        LINE,
        DASHED,
        DOTS
    }

    private record Series(String name, double[] x, double[] y, int colour, Style style) {}

    private final String title;
    private final String xLabel;
    private final String yLabel;
    private final boolean logX;
    private final boolean logY;
    private @Nullable Axis clock;
    private final List<Series> series = new ArrayList<>();

    public Chart(String title, String xLabel, boolean logX, String yLabel, boolean logY) {
        this.title = title;
        this.xLabel = xLabel;
        this.yLabel = yLabel;
        this.logX = logX;
        this.logY = logY;
    }

    /** Makes x a time of the clock, in seconds since 1970, between two. */
    Chart overTime(double first, double last) {
        clock = Axis.ofTime(first, last, LEFT, RIGHT);
        return this;
    }

    /** Adds a series. Points that cannot be drawn are left out, and an empty name stays out of the legend. */
    public Chart add(String name, double[] x, double[] y, int colour, Style style) {
        int[] kept = Ints.where(
                x.length,
                i -> Double.isFinite(logX ? Math.log(x[i]) : x[i]) && Double.isFinite(logY ? Math.log(y[i]) : y[i]));
        series.add(new Series(name, Doubles.select(x, kept), Doubles.select(y, kept), colour, style));
        return this;
    }

    public static String colour(int index) {
        return COLOURS.get(index % COLOURS.size());
    }

    /** Text as it must be written in HTML or SVG to stay text. */
    public static String escape(String text) {
        return text.replace("&", "&amp;")
                .replace("<", "&lt;")
                .replace(">", "&gt;")
                .replace("\"", "&quot;")
                .replace("'", "&#39;");
    }

    @SuppressWarnings("AnnotateFormatMethod") // The annotation would be a dependency of its own.
    public static String format(String format, Object... values) {
        return String.format(Locale.ROOT, format, values);
    }

    /** One image of charts in rows. */
    public static String svg(int columns, List<Chart> charts) {
        int width = columns * WIDTH;
        int height = (charts.size() + columns - 1) / columns * HEIGHT;
        StringBuilder out = new StringBuilder(format(
                "<svg xmlns='http://www.w3.org/2000/svg' role='img' viewBox='0 0 %d %d' width='%d' font-family='sans-serif' font-size='11' fill='#222'>\n<rect width='%d' height='%d' fill='white'/>\n",
                width, height, width, width, height));
        for (int k = 0; k < charts.size(); k++) {
            out.append(format("<g transform='translate(%d %d)'>\n", k % columns * WIDTH, k / columns * HEIGHT));
            charts.get(k).draw(out);
            out.append("</g>\n");
        }
        return out.append("</svg>\n").toString();
    }

    private void draw(StringBuilder out) {
        out.append(format("<text x='%d' y='16' font-size='13' font-weight='bold'>%s</text>\n", LEFT, escape(title)));
        int top = legend(out) + 10;
        Axis x = clock != null ? clock : Axis.over(series.stream().map(Series::x), logX, LEFT, RIGHT);
        Axis y = Axis.over(series.stream().map(Series::y), logY, BOTTOM, top);
        for (double tick : x.ticks()) {
            out.append(format(
                    "<path d='M%.1f %dV%d' stroke='#e4e4e4'/><text x='%.1f' y='%d' text-anchor='middle'>%s</text>\n",
                    x.place(tick), top, BOTTOM, x.place(tick), BOTTOM + 14, x.label(tick)));
        }
        for (double tick : y.ticks()) {
            out.append(format(
                    "<path d='M%d %.1fH%d' stroke='#e4e4e4'/><text x='%d' y='%.1f' text-anchor='end'>%s</text>\n",
                    LEFT, y.place(tick), RIGHT, LEFT - 5, y.place(tick) + 4, y.label(tick)));
        }
        out.append(format(
                "<text x='%d' y='%d' text-anchor='middle'>%s</text>\n",
                (LEFT + RIGHT) / 2, BOTTOM + 30, escape(xLabel)));
        out.append(format(
                "<text transform='translate(13 %d) rotate(-90)' text-anchor='middle'>%s</text>\n",
                (top + BOTTOM) / 2, escape(yLabel)));
        for (Series s : series) {
            boolean dots = s.style == Style.DOTS || s.x.length == 1;
            out.append("<path d='");
            for (int i = 0; i < s.x.length; i++) {
                out.append(format(
                        dots ? "M%.1f %.1fh0" : i == 0 ? "M%.1f %.1f" : "L%.1f %.1f",
                        x.place(s.x[i]),
                        y.place(s.y[i])));
            }
            out.append("' ")
                    .append(stroke(s, dots ? (s.x.length > 2000 ? 2 : 5) : 1.7))
                    .append("/>\n");
        }
    }

    private static String stroke(Series s, double width) {
        return format(
                "fill='none' stroke='%s' stroke-width='%.1f' stroke-linecap='round'%s",
                colour(s.colour), width, s.style == Style.DASHED ? " stroke-dasharray='4 4'" : "");
    }

    /** Returns the height that the title and the legend take. */
    private int legend(StringBuilder out) {
        int x = RIGHT;
        int y = 18;
        for (Series s : series.stream().filter(named -> !named.name.isEmpty()).toList()) {
            int width = 30 + 6 * s.name.length();
            if (x + width > RIGHT) {
                x = LEFT;
                y += 14;
            }
            out.append(format(
                    "<path d='M%d %dh%d' %s/><text x='%d' y='%d'>%s</text>\n",
                    s.style == Style.DOTS ? x + 10 : x,
                    y - 4,
                    s.style == Style.DOTS ? 0 : 14,
                    stroke(s, s.style == Style.DOTS ? 6 : 1.7),
                    x + 19,
                    y,
                    escape(s.name)));
            x += width;
        }
        return y;
    }
}
