using System.Collections.Frozen;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Changes.Live.Plans;

/// <summary>The functions that are known to give the same value for the same row, whenever and wherever they run.</summary>
internal static class StableWords
{
    private static readonly FrozenSet<string> Aggregates = Words("""
        AVG BIT_AND BIT_OR BIT_XOR COUNT GROUP_CONCAT JSON_ARRAYAGG JSON_OBJECTAGG MAX MIN STD STDDEV STDDEV_POP STDDEV_SAMP SUM
        VARIANCE VAR_POP VAR_SAMP
        """);

    private static readonly FrozenSet<string> BeforeParenthesis = Words("""
        ALL AND AS BETWEEN BINARY BY CASE CHAR DATETIME DEC DECIMAL DISTINCT DIV ELSE FLOAT HAVING IN INTERVAL LIKE NOT ON OR OVER REGEXP
        RLIKE ROW SELECT THEN USING WHEN WHERE XOR
        ABS ACOS ADDDATE ADDTIME ANY_VALUE ASCII ASIN ATAN ATAN2 BIN BIN_TO_UUID BIT_COUNT BIT_LENGTH CAST CEIL CEILING CHARACTER_LENGTH
        CHAR_LENGTH COALESCE CONCAT CONCAT_WS CONV CONVERT CONVERT_TZ COS COT CRC32 CUME_DIST DATE DATEDIFF DATE_ADD DATE_FORMAT DATE_SUB
        DAY DAYNAME DAYOFMONTH DAYOFWEEK DAYOFYEAR DEGREES DENSE_RANK ELT EXP EXTRACT FIELD FIND_IN_SET FIRST_VALUE FLOOR FORMAT
        FROM_BASE64 FROM_DAYS FROM_UNIXTIME GREATEST HEX HOUR IF IFNULL INET6_ATON INET6_NTOA INET_ATON INET_NTOA INSERT INSTR ISNULL
        JSON_ARRAY JSON_CONTAINS JSON_CONTAINS_PATH JSON_EXTRACT JSON_KEYS JSON_LENGTH JSON_OBJECT JSON_OVERLAPS JSON_QUOTE JSON_TYPE
        JSON_UNQUOTE JSON_VALID JSON_VALUE LAG LAST_DAY LAST_VALUE LCASE LEAD LEAST LEFT LENGTH LN LOCATE LOG LOG10 LOG2 LOWER LPAD LTRIM
        MAKEDATE MAKETIME MBRCONTAINS MBRINTERSECTS MBRWITHIN MD5 MICROSECOND MID MINUTE MOD MONTH MONTHNAME NTH_VALUE NTILE NULLIF
        OCTET_LENGTH PERCENT_RANK PI POINT POSITION POW POWER QUARTER RADIANS RANK REGEXP_INSTR REGEXP_LIKE REGEXP_REPLACE REGEXP_SUBSTR
        REPEAT REPLACE REVERSE RIGHT ROUND ROW_NUMBER RPAD RTRIM SECOND SEC_TO_TIME SHA SHA1 SHA2 SIGN SIN SPACE SQRT STRCMP STR_TO_DATE
        ST_ASGEOJSON ST_ASTEXT ST_CONTAINS ST_DISTANCE ST_DISTANCE_SPHERE ST_GEOMFROMTEXT ST_INTERSECTS ST_LATITUDE ST_LONGITUDE ST_WITHIN
        ST_X ST_Y SUBDATE SUBSTR SUBSTRING SUBSTRING_INDEX SUBTIME TAN TIME TIMEDIFF TIMESTAMP TIMESTAMPADD TIMESTAMPDIFF TIME_FORMAT
        TIME_TO_SEC TO_BASE64 TO_DAYS TO_SECONDS TRIM TRUNCATE UCASE UNHEX UNIX_TIMESTAMP UPPER UUID_TO_BIN WEEK WEEKDAY WEEKOFYEAR YEAR
        YEARWEEK
        """);

    // The functions that need no parentheses.
    private static readonly FrozenSet<string> Varying = Words("""
        CURRENT_DATE CURRENT_ROLE CURRENT_TIME CURRENT_TIMESTAMP CURRENT_USER CURRVAL LOCALTIME LOCALTIMESTAMP NEXTVAL ROWNUM SYSDATE
        UTC_DATE UTC_TIME UTC_TIMESTAMP
        """);

    public static bool IsAggregate(this TokenList tokens, int index) =>
        tokens.Is(index + 1, "(") && !tokens.Is(index - 1, ".") && Aggregates.Contains(tokens.Text(index, index));

    /// <summary>The first thing in a query that may give another value at another time; null if there is none.</summary>
    public static string? FindUnstable(TokenList tokens)
    {
        for (int i = 0; i < tokens.Count; i++)
        {
            string text = tokens.Text(i, i);
            if (tokens[i].Kind is SqlTokenKind.UserVariable or SqlTokenKind.SystemVariable)
                return "a variable";
            if (tokens[i].Kind == SqlTokenKind.Word && Varying.Contains(text))
                return text.ToUpperInvariant();
            if (!tokens.IsName(i) || !tokens.Is(i + 1, "(") || tokens.Is(i, "FROM", "JOIN", "EXISTS", "INDEX", "KEY", "PARTITION"))
                continue;

            bool isKnown = !tokens.Is(i - 1, ".") && (BeforeParenthesis.Contains(text) || Aggregates.Contains(text));
            if (!isKnown || (tokens.Is(i, "UNIX_TIMESTAMP") && tokens.Is(i + 2, ")")))
                return $"{text.ToUpperInvariant()}()";
        }

        return null;
    }

    private static FrozenSet<string> Words(string text) =>
        text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries).ToFrozenSet(StringComparer.OrdinalIgnoreCase);
}
