package dev.tieline.io.internal.frames;

import dev.tieline.io.internal.text.Source;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The header of a NumPy array file of frames.
 *
 * @param size the bytes of a value: 4 or 8
 * @param byColumns whether all of one meter's values come before the next one's
 * @param length the bytes of the header itself
 */
record NpyHeader(ByteOrder order, int size, boolean byColumns, long frames, int length) {
    static final byte[] MAGIC = {(byte) 0x93, 'N', 'U', 'M', 'P', 'Y'};
    private static final int LONGEST = 1 << 16;
    private static final String MEND =
            "Write it with numpy.save, as float64 or float32 of shape (frames, measurements)";

    static NpyHeader read(Source source, InputStream in, int meters) throws IOException {
        int version = fully(in, 8).get(6);
        int prefix = version == 1 ? 10 : 12;
        long length =
                version == 1 ? fully(in, 2).getShort() & 0xffff : fully(in, 4).getInt() & 0xffffffffL;
        if (version < 1 || version > 3 || length > LONGEST) {
            throw source.error(0, "the NumPy header is damaged or of an unknown version", MEND);
        }
        String text = new String(fully(in, (int) length).array(), StandardCharsets.ISO_8859_1)
                .replace('"', '\'')
                .replaceAll("\\s", "");
        Matcher type = Pattern.compile("'descr':'([<>])f([48])'").matcher(text);
        Matcher layout = Pattern.compile("'fortran_order':(True|False)").matcher(text);
        Matcher shape = Pattern.compile("'shape':\\((?:(\\d{1,12})L?,)?(\\d{1,12})L?,?\\)")
                .matcher(text);
        if (!type.find() || !layout.find() || !shape.find()) {
            throw source.error(0, "the array is not a table of real numbers: " + Source.quote(text), MEND);
        }
        long frames = shape.group(1) == null ? 1 : Long.parseLong(shape.group(1));
        if (Long.parseLong(shape.group(2)) != meters) {
            throw source.error(
                    0,
                    "the array has " + shape.group(2) + " columns, but there are " + meters + " measurements",
                    frames == meters ? "Transpose it" : "Give it one column for each row of the measurement file");
        }
        ByteOrder order = type.group(1).equals("<") ? ByteOrder.LITTLE_ENDIAN : ByteOrder.BIG_ENDIAN;
        return new NpyHeader(
                order,
                Integer.parseInt(type.group(2)),
                layout.group(1).equals("True") && frames > 1,
                frames,
                prefix + (int) length);
    }

    private static ByteBuffer fully(InputStream in, int length) throws IOException {
        byte[] bytes = in.readNBytes(length);
        if (bytes.length < length) {
            throw new EOFException();
        }
        return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
    }
}
