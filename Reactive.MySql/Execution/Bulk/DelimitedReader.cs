using System.Text;

namespace Reactive.MySql.Execution.Bulk;

/// <summary>
/// Reads the records of CSV and its kin, as RFC 4180 has them, with any line ends and in the encoding that the text marks.
/// </summary>
internal sealed class DelimitedReader(Stream stream, LoadOptions options)
{
    private const int LongestRecord = 256 * 1024 * 1024;
    private const string Separators = ",;\t|";

    private static readonly Encoding[] Marked =
    [
        new UTF8Encoding(true, true), new UTF32Encoding(false, true, true), new UTF32Encoding(true, true, true),
        new UnicodeEncoding(false, true, true), new UnicodeEncoding(true, true, true),
    ];

    private readonly byte[] _bytes = new byte[32 * 1024];
    private readonly char[] _text = new char[64 * 1024];
    private readonly StringBuilder _field = new();
    private char? _declaredSeparator = options.Separator;
    private char? _separator = options.Separator ?? ',';
    private Decoder? _decoder;
    private Place _place;
    private int _position;
    private int _length;
    private long _recordLength;
    private long _line = 1;
    private char _previous;

    // The header has a space after each separator, so such spaces are no part of the values either.
    private bool _isSpaced;

    // A title is free text, in which a quote need not end a field.
    private bool _mayBeTitle;

    private enum Place
    {
        Bare,
        InQuotes,
        AfterQuote,
    }

    /// <summary>The fields of the last record read.</summary>
    public List<(string Text, bool IsQuoted)> Fields { get; } = [];

    /// <summary>The line on which that record starts.</summary>
    public long Line { get; private set; }

    public char Separator => _separator ?? ',';

    /// <summary>Reads the next record that holds anything. Empty lines and rows of bare separators are passed over.</summary>
    public async ValueTask<bool> ReadAsync(CancellationToken cancellationToken)
    {
        bool hasMore;
        do
        {
            Fields.Clear();
            _separator = _mayBeTitle ? _declaredSeparator : _separator;
            (Line, _recordLength, hasMore) = (_line, 0, true);
            while (hasMore && !ScanToEndOfRecord())
                hasMore = await FillAsync(cancellationToken).ConfigureAwait(false);
            if (_place == Place.InQuotes)
                throw Malformed("a quoted field is never closed. Double each quote inside a field.");

            EndField();
            if (Fields.Exists(static field => field.IsQuoted || !string.IsNullOrWhiteSpace(field.Text)))
                return true;
        }
        while (hasMore);
        return false;
    }

    /// <summary>Reads a record that may be the header, and takes the separator from it or from Excel's <c>sep=;</c> line.</summary>
    public async ValueTask<bool> ReadHeaderAsync(CancellationToken cancellationToken)
    {
        _isSpaced = false;
        _mayBeTitle = true;
        bool found = await ReadAsync(cancellationToken).ConfigureAwait(false);
        if (found && Fields is [("sep=", false), ("", false)])
        {
            _declaredSeparator = _separator;
            found = await ReadAsync(cancellationToken).ConfigureAwait(false);
        }

        _mayBeTitle = false;
        _separator ??= ',';
        _isSpaced = Fields.Count > 1 && Fields.Skip(1).All(static field => !field.IsQuoted && field.Text.StartsWith(' '));
        return found;
    }

    public InvalidDataException Malformed(string problem) => FileErrors.AtLine(Line, problem);

    private bool ScanToEndOfRecord()
    {
        while (_position < _length)
        {
            char c = _text[_position++];
            bool endsLine = c == '\r' || (c == '\n' && _previous != '\r');
            (_previous, _line) = (c, _line + (endsLine ? 1 : 0));
            if (++_recordLength > LongestRecord)
                throw Malformed($"the record is longer than {LongestRecord:N0} characters. Is a closing quote missing?");

            if (_place == Place.InQuotes)
            {
                if (c == '"')
                    _place = Place.AfterQuote;
                else
                    _field.Append(c);
            }
            else if (endsLine)
            {
                return true;
            }
            else if (c != '\n')
            {
                ScanOutsideQuotes(c);
            }
        }

        return false;
    }

    private void ScanOutsideQuotes(char c)
    {
        if (c == _separator || (_separator is null && Separators.Contains(c)))
        {
            _separator = c;
            EndField();
        }
        else if (c == '"' && (_place == Place.AfterQuote || _field.Length == 0))
        {
            _field.Append(_place == Place.AfterQuote ? "\"" : "");
            _place = Place.InQuotes;
        }
        else if (_place == Place.AfterQuote && _mayBeTitle)
        {
            _field.Append(c);
            _place = Place.Bare;
        }
        else if (_place == Place.AfterQuote)
        {
            throw Malformed("text follows a closing quote. Double each quote inside a field, and check the Separator.");
        }
        else if (!(c == ' ' && _isSpaced && _field.Length == 0))
        {
            _field.Append(c != '\0'
                ? c
                : throw Malformed("there is a NUL character. If the text is UTF-16 without a byte-order mark, set Encoding."));
        }
    }

    private void EndField()
    {
        Fields.Add((_field.ToString(), _place == Place.AfterQuote));
        _field.Clear();
        _place = Place.Bare;
    }

    private async ValueTask<bool> FillAsync(CancellationToken cancellationToken)
    {
        int count = await stream.ReadAtLeastAsync(_bytes, _decoder is null ? 4 : 1, throwOnEndOfStream: false, cancellationToken)
            .ConfigureAwait(false);
        int start = 0;
        if (_decoder is null)
        {
            Encoding? marked = Array.Find(Marked, encoding => _bytes.AsSpan(0, count).StartsWith(encoding.Preamble));
            (_decoder, start) = ((marked ?? options.Encoding ?? Marked[0]).GetDecoder(), marked?.Preamble.Length ?? 0);
            _decoder.Fallback = DecoderFallback.ExceptionFallback;
        }

        try
        {
            (_position, _length) = (0, _decoder.GetChars(_bytes, start, count - start, _text, 0, flush: count == 0));
        }
        catch (DecoderFallbackException error)
        {
            Line = _line + _bytes.AsSpan(start, Math.Clamp(error.Index, 0, count - start)).Count((byte)'\n');
            throw Malformed(
                "the bytes are not text in the expected encoding. Save the file as UTF-8, or set Encoding. For a Windows code page, "
                + "use CodePagesEncodingProvider.Instance.GetEncoding(1252).");
        }

        return count > 0;
    }
}
