-- Touches the parser, planner, B-tree, sorter, triggers, windows, JSON, dates and recovery.
PRAGMA foreign_keys = ON;
CREATE TABLE kind(id INTEGER PRIMARY KEY, name TEXT UNIQUE COLLATE NOCASE);
CREATE TABLE item(id INTEGER PRIMARY KEY, kind REFERENCES kind ON DELETE CASCADE, name TEXT NOT NULL,
                  price REAL CHECK (price >= 0), data BLOB, twice AS (price * 2));
CREATE TABLE log(what TEXT, id INT, PRIMARY KEY (id, what)) WITHOUT ROWID;
CREATE TRIGGER removed AFTER DELETE ON item BEGIN INSERT INTO log VALUES ('removed', old.id); END;
CREATE VIEW dear AS SELECT * FROM item WHERE price > 900;

BEGIN;
WITH RECURSIVE n(i) AS (VALUES (0) UNION ALL SELECT i + 1 FROM n WHERE i < 36)
INSERT INTO kind SELECT i, printf('kind-%02x', i * 7) FROM n;
WITH RECURSIVE n(i, r) AS (VALUES (1, 12345) UNION ALL SELECT i + 1, (r * 1103515245 + 12345) % 2147483648 FROM n WHERE i < 12000)
INSERT INTO item SELECT i, r % 37, char(97 + r % 26, 97 + r / 26 % 26) || hex(r), r % 100000 / 100.0, zeroblob(r % 700) FROM n;
COMMIT;
CREATE INDEX by_kind ON item(kind, price DESC);
CREATE INDEX by_name ON item(lower(name)) WHERE price < 500;
ANALYZE;

SELECT k.name, count(*), round(avg(price), 4), min(i.name), max(length(data)), total(twice)
FROM item i JOIN kind k ON k.id = i.kind GROUP BY k.name HAVING count(*) > 310 ORDER BY 3;
SELECT id, rank() OVER w, sum(price) OVER w, lag(name, 2) OVER w FROM dear
WINDOW w AS (PARTITION BY kind ORDER BY price, id ROWS 3 PRECEDING) ORDER BY id LIMIT 40;
SELECT name FROM item WHERE name GLOB 'a[b-d]3*' OR name LIKE 'zq%39' ORDER BY 1 LIMIT 30;
SELECT kind FROM item WHERE price < 1 INTERSECT SELECT kind FROM dear EXCEPT SELECT 3 UNION SELECT 99;
SELECT count(*) FROM kind a LEFT JOIN item b ON b.kind = a.id AND b.price BETWEEN 10 AND 11 WHERE b.id IS NULL;
SELECT id FROM kind WHERE EXISTS (SELECT 1 FROM item WHERE kind = kind.id AND price IN (SELECT id * 25.5 FROM kind));
SELECT json_group_object(name, json_array(id, price)) FROM (SELECT * FROM item ORDER BY name LIMIT 6);
SELECT fullkey, type, atom FROM json_tree(json_patch('{"a":[1,2.5e3,{"b":null}],"c":"\u00e9"}', '{"d":true}'));
SELECT date('2024-01-31', '+1 month'), strftime('%j %W %s', '1999-12-31 23:59:59'), julianday('1858-11-17');
SELECT 9223372036854775807 + 1, -7 / 2, -7 % 3, 1 << 62, CAST('12abc' AS INT), 1e308 * 10, quote(x'00ff'), 0.1 + 0.2;
SELECT printf('%10.3e|%-8s|%,d|%q', 12345.678, 'ab', 1234567, 'it''s'), substr('héllo', -3), instr('banana', 'na');

SAVEPOINT careful;
UPDATE item SET price = price * 1.1, data = NULL WHERE kind % 3 = 0;
DELETE FROM kind WHERE id > 20;
SELECT count(*), round(sum(price), 2), (SELECT count(*) FROM log) FROM item;
ROLLBACK TO careful;
RELEASE careful;
INSERT INTO kind VALUES (99, 'KIND-07') ON CONFLICT (name) DO UPDATE SET name = name || '!' RETURNING *;
DELETE FROM item WHERE id % 5 > 1;
ALTER TABLE item RENAME COLUMN name TO title;
VACUUM;
SELECT count(*), round(sum(price), 2), (SELECT sum(id) FROM log), group_concat(DISTINCT substr(title, 1, 1)) FROM item;
EXPLAIN QUERY PLAN SELECT * FROM item, kind WHERE kind = kind.id AND price > 5 ORDER BY kind.name;
PRAGMA integrity_check;
