BEGIN TRANSACTION;
CREATE TABLE alarm_ues (
	alarm TEXT NOT NULL, 
	ue TEXT NOT NULL, 
	CONSTRAINT pk_alarm_ues PRIMARY KEY (alarm, ue), 
	CONSTRAINT fk_alarm_ues_alarm FOREIGN KEY(alarm) REFERENCES alarms (id) DEFERRABLE INITIALLY DEFERRED
);
INSERT INTO "alarm_ues" VALUES('snpn_access:suspected_false_base_station:999-42-000000101','0000000000000001');
INSERT INTO "alarm_ues" VALUES('snpn_access:suspected_false_base_station:999-42-000000101','000000000000000c');
CREATE TABLE alarms (
	id TEXT NOT NULL, 
	message TEXT NOT NULL, 
	raised_ms BIGINT NOT NULL, 
	last_raised_ms BIGINT NOT NULL, 
	CONSTRAINT pk_alarms PRIMARY KEY (id)
);
INSERT INTO "alarms" VALUES('snpn_access:suspected_false_base_station:999-42-000000101','Suspected false base station in cell 999-42-000000101: the UE got an unprotected reject #75 from 999-42-000000101',1797996450000,1797996454700);
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0001');
CREATE TABLE base_station_capabilities (
	base_station TEXT NOT NULL, 
	position INTEGER NOT NULL, 
	capability TEXT NOT NULL, 
	CONSTRAINT pk_base_station_capabilities PRIMARY KEY (base_station, position), 
	CONSTRAINT fk_base_station_capabilities_base_station FOREIGN KEY(base_station) REFERENCES base_stations (id) DEFERRABLE INITIALLY DEFERRED, 
	CONSTRAINT uq_base_station_capabilities_base_station_capability UNIQUE (base_station, capability)
);
INSERT INTO "base_station_capabilities" VALUES('west',0,'master');
INSERT INTO "base_station_capabilities" VALUES('west',1,'retention');
INSERT INTO "base_station_capabilities" VALUES('east',0,'master');
INSERT INTO "base_station_capabilities" VALUES('east',1,'retention');
INSERT INTO "base_station_capabilities" VALUES('north',0,'master');
INSERT INTO "base_station_capabilities" VALUES('north',1,'retention');
INSERT INTO "base_station_capabilities" VALUES('far',0,'master');
INSERT INTO "base_station_capabilities" VALUES('far',1,'retention');
INSERT INTO "base_station_capabilities" VALUES('far-partner',0,'master');
INSERT INTO "base_station_capabilities" VALUES('far-partner',1,'retention');
INSERT INTO "base_station_capabilities" VALUES('small',0,'secondary_only');
INSERT INTO "base_station_capabilities" VALUES('other-small',0,'secondary_only');
CREATE TABLE base_station_links (
	base_station TEXT NOT NULL, 
	position INTEGER NOT NULL, 
	peer TEXT NOT NULL, 
	CONSTRAINT pk_base_station_links PRIMARY KEY (base_station, position), 
	CONSTRAINT ck_base_station_links_not_itself CHECK (peer <> base_station), 
	CONSTRAINT fk_base_station_links_base_station FOREIGN KEY(base_station) REFERENCES base_stations (id) DEFERRABLE INITIALLY DEFERRED, 
	CONSTRAINT fk_base_station_links_peer FOREIGN KEY(peer) REFERENCES base_stations (id) DEFERRABLE INITIALLY DEFERRED, 
	CONSTRAINT uq_base_station_links_base_station_peer UNIQUE (base_station, peer)
);
INSERT INTO "base_station_links" VALUES('west',0,'east');
INSERT INTO "base_station_links" VALUES('west',1,'far');
INSERT INTO "base_station_links" VALUES('small',0,'west');
INSERT INTO "base_station_links" VALUES('small',1,'east');
INSERT INTO "base_station_links" VALUES('small',2,'north');
INSERT INTO "base_station_links" VALUES('small',3,'far');
INSERT INTO "base_station_links" VALUES('small',4,'far-partner');
INSERT INTO "base_station_links" VALUES('other-small',0,'west');
INSERT INTO "base_station_links" VALUES('other-small',1,'east');
INSERT INTO "base_station_links" VALUES('other-small',2,'north');
INSERT INTO "base_station_links" VALUES('other-small',3,'far');
INSERT INTO "base_station_links" VALUES('other-small',4,'far-partner');
CREATE TABLE base_stations (
	id TEXT NOT NULL, 
	CONSTRAINT pk_base_stations PRIMARY KEY (id)
);
INSERT INTO "base_stations" VALUES('west');
INSERT INTO "base_stations" VALUES('east');
INSERT INTO "base_stations" VALUES('north');
INSERT INTO "base_stations" VALUES('far');
INSERT INTO "base_stations" VALUES('far-partner');
INSERT INTO "base_stations" VALUES('small');
INSERT INTO "base_stations" VALUES('other-small');
INSERT INTO "base_stations" VALUES('rnc');
INSERT INTO "base_stations" VALUES('factory');
INSERT INTO "base_stations" VALUES('lab');
CREATE TABLE cell_neighbours (
	cell TEXT NOT NULL, 
	position INTEGER NOT NULL, 
	neighbour TEXT NOT NULL, 
	CONSTRAINT pk_cell_neighbours PRIMARY KEY (cell, position), 
	CONSTRAINT ck_cell_neighbours_not_itself CHECK (neighbour <> cell), 
	CONSTRAINT fk_cell_neighbours_cell FOREIGN KEY(cell) REFERENCES cells (id) DEFERRABLE INITIALLY DEFERRED, 
	CONSTRAINT fk_cell_neighbours_neighbour FOREIGN KEY(neighbour) REFERENCES cells (id) DEFERRABLE INITIALLY DEFERRED, 
	CONSTRAINT uq_cell_neighbours_cell_neighbour UNIQUE (cell, neighbour)
);
INSERT INTO "cell_neighbours" VALUES('001-01-0000101',0,'001-01-0000201');
INSERT INTO "cell_neighbours" VALUES('001-01-0000101',1,'001-01-0000301');
CREATE TABLE cell_plmns (
	cell TEXT NOT NULL, 
	position INTEGER NOT NULL, 
	plmn TEXT NOT NULL, 
	CONSTRAINT pk_cell_plmns PRIMARY KEY (cell, position), 
	CONSTRAINT fk_cell_plmns_cell FOREIGN KEY(cell) REFERENCES cells (id) DEFERRABLE INITIALLY DEFERRED, 
	CONSTRAINT uq_cell_plmns_cell_plmn UNIQUE (cell, plmn)
);
INSERT INTO "cell_plmns" VALUES('001-01-0000101',0,'001-01');
INSERT INTO "cell_plmns" VALUES('001-01-0000102',0,'001-01');
INSERT INTO "cell_plmns" VALUES('001-01-0000201',0,'001-01');
INSERT INTO "cell_plmns" VALUES('001-01-0000301',0,'001-01');
INSERT INTO "cell_plmns" VALUES('001-01-0000601',0,'001-01');
INSERT INTO "cell_plmns" VALUES('001-02-0000701',0,'001-02');
INSERT INTO "cell_plmns" VALUES('001-01-000001101',0,'001-01');
INSERT INTO "cell_plmns" VALUES('001-01-000001101',1,'001-02');
INSERT INTO "cell_plmns" VALUES('001-01-000001102',0,'001-01');
INSERT INTO "cell_plmns" VALUES('001-01-000001201',0,'001-01');
INSERT INTO "cell_plmns" VALUES('001-01-0001-0000501',0,'001-01');
INSERT INTO "cell_plmns" VALUES('999-42-000000101',0,'999-42');
INSERT INTO "cell_plmns" VALUES('999-42-000000102',0,'999-42');
INSERT INTO "cell_plmns" VALUES('999-42-000000201',0,'999-42');
CREATE TABLE cells (
	id TEXT NOT NULL, 
	base_station TEXT NOT NULL, 
	rat TEXT NOT NULL, 
	tac INTEGER NOT NULL, 
	pci INTEGER, 
	lat DOUBLE, 
	lon DOUBLE, 
	azimuth_deg DOUBLE, 
	tx_power_dbm DOUBLE, 
	CONSTRAINT pk_cells PRIMARY KEY (id), 
	CONSTRAINT ck_cells_rat CHECK (rat IN ('nr', 'lte', 'umts', 'gsm')), 
	CONSTRAINT ck_cells_location CHECK ((lat IS NULL) = (lon IS NULL)), 
	CONSTRAINT ck_cells_tac CHECK (tac BETWEEN 0 AND 16777215), 
	CONSTRAINT fk_cells_base_station FOREIGN KEY(base_station) REFERENCES base_stations (id) DEFERRABLE INITIALLY DEFERRED
);
INSERT INTO "cells" VALUES('001-01-0000101','west','lte',0,17,50.0004,-20.0186,120.5,43.0);
INSERT INTO "cells" VALUES('001-01-0000102','west','lte',0,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "cells" VALUES('001-01-0000201','east','lte',0,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "cells" VALUES('001-01-0000301','north','lte',0,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "cells" VALUES('001-01-0000601','far','lte',4660,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "cells" VALUES('001-02-0000701','far-partner','lte',0,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "cells" VALUES('001-01-000001101','small','nr',0,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "cells" VALUES('001-01-000001102','small','nr',0,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "cells" VALUES('001-01-000001201','other-small','nr',0,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "cells" VALUES('001-01-0001-0000501','rnc','umts',1,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "cells" VALUES('999-42-000000101','factory','nr',31,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "cells" VALUES('999-42-000000102','factory','nr',32,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "cells" VALUES('999-42-000000201','lab','nr',0,NULL,NULL,NULL,NULL,NULL);
CREATE TABLE controllers (
	epoch INTEGER NOT NULL, 
	seen_ms BIGINT NOT NULL, 
	CONSTRAINT pk_controllers PRIMARY KEY (epoch)
);
CREATE TABLE core_node_usage_types (
	pool TEXT NOT NULL, 
	node INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	value INTEGER, 
	name TEXT, 
	CONSTRAINT pk_core_node_usage_types PRIMARY KEY (pool, node, position), 
	CONSTRAINT ck_core_node_usage_types_value_or_name CHECK ((value IS NULL) <> (name IS NULL)), 
	CONSTRAINT fk_core_node_usage_types_name FOREIGN KEY(name) REFERENCES usage_types (name) DEFERRABLE INITIALLY DEFERRED, 
	CONSTRAINT fk_core_node_usage_types_pool FOREIGN KEY(pool, node) REFERENCES core_nodes (pool, position) DEFERRABLE INITIALLY DEFERRED
);
INSERT INTO "core_node_usage_types" VALUES('far',0,0,NULL,'phones');
INSERT INTO "core_node_usage_types" VALUES('far',1,0,NULL,'machines');
INSERT INTO "core_node_usage_types" VALUES('far',1,1,9,NULL);
INSERT INTO "core_node_usage_types" VALUES('far',2,0,10,NULL);
INSERT INTO "core_node_usage_types" VALUES('partner',0,0,0,NULL);
INSERT INTO "core_node_usage_types" VALUES('partner',1,0,8,NULL);
CREATE TABLE core_nodes (
	pool TEXT NOT NULL, 
	position INTEGER NOT NULL, 
	id TEXT NOT NULL, 
	code INTEGER, 
	nri INTEGER, 
	address TEXT, 
	weight INTEGER NOT NULL, 
	"default" BOOLEAN NOT NULL, 
	CONSTRAINT pk_core_nodes PRIMARY KEY (pool, position), 
	CONSTRAINT ck_core_nodes_identity CHECK ((code IS NULL) <> (nri IS NULL)), 
	CONSTRAINT fk_core_nodes_pool FOREIGN KEY(pool) REFERENCES core_pools (name) DEFERRABLE INITIALLY DEFERRED, 
	CONSTRAINT uq_core_nodes_id UNIQUE (id), 
	CONSTRAINT uq_core_nodes_pool_code UNIQUE (pool, code), 
	CONSTRAINT uq_core_nodes_pool_nri UNIQUE (pool, nri)
);
INSERT INTO "core_nodes" VALUES('near',0,'near-1',1,NULL,'192.0.2.1',100,0);
INSERT INTO "core_nodes" VALUES('far',0,'far-1',1,NULL,'192.0.2.1',100,0);
INSERT INTO "core_nodes" VALUES('far',1,'far-2',2,NULL,'192.0.2.2',100,0);
INSERT INTO "core_nodes" VALUES('far',2,'far-3',3,NULL,'192.0.2.3',100,0);
INSERT INTO "core_nodes" VALUES('partner',0,'partner-1',1,NULL,'192.0.2.1',100,0);
INSERT INTO "core_nodes" VALUES('partner',1,'partner-2',2,NULL,'192.0.2.2',100,0);
INSERT INTO "core_nodes" VALUES('old',0,'sgsn-1',NULL,5,'2001:db8::1',7,1);
CREATE TABLE core_pool_tacs (
	pool TEXT NOT NULL, 
	position INTEGER NOT NULL, 
	tac INTEGER NOT NULL, 
	CONSTRAINT pk_core_pool_tacs PRIMARY KEY (pool, position), 
	CONSTRAINT fk_core_pool_tacs_pool FOREIGN KEY(pool) REFERENCES core_pools (name) DEFERRABLE INITIALLY DEFERRED, 
	CONSTRAINT uq_core_pool_tacs_pool_tac UNIQUE (pool, tac)
);
INSERT INTO "core_pool_tacs" VALUES('near',0,0);
INSERT INTO "core_pool_tacs" VALUES('far',0,4660);
INSERT INTO "core_pool_tacs" VALUES('partner',0,0);
INSERT INTO "core_pool_tacs" VALUES('old',0,1);
CREATE TABLE core_pools (
	name TEXT NOT NULL, 
	kind TEXT NOT NULL, 
	plmn TEXT NOT NULL, 
	group_id INTEGER, 
	CONSTRAINT pk_core_pools PRIMARY KEY (name), 
	CONSTRAINT ck_core_pools_group_id CHECK ((group_id IS NULL) = (kind = 'sgsn')), 
	CONSTRAINT ck_core_pools_kind CHECK (kind IN ('mme', 'sgsn', 'amf'))
);
INSERT INTO "core_pools" VALUES('near','mme','001-01',1);
INSERT INTO "core_pools" VALUES('far','mme','001-01',171);
INSERT INTO "core_pools" VALUES('partner','mme','001-02',1);
INSERT INTO "core_pools" VALUES('old','sgsn','001-01',NULL);
CREATE TABLE journal (
	id INTEGER NOT NULL, 
	time_ms BIGINT NOT NULL, 
	topic TEXT NOT NULL, 
	kind TEXT NOT NULL, 
	outcome TEXT, 
	ue TEXT, 
	serving_cell TEXT, 
	target_cell TEXT, 
	plmn TEXT, 
	home_plmn TEXT, 
	body TEXT NOT NULL, 
	trace TEXT, 
	CONSTRAINT pk_journal PRIMARY KEY (id)
);
INSERT INTO "journal" VALUES(1,1797996450000,'decision','access','completed','0000000000000001','999-42-000000101',NULL,'999-42',NULL,'{"id":1,"time":"2026-12-23T03:27:30Z","revision":6,"kind":"access","outcome":"completed","ue":"0000000000000001","home_plmn":null,"serving_cell":"999-42-000000101","serving_plmn":"999-42","target_cell":null,"target_plmn":null,"reasons":[{"xapp":"snpn_access","message":"999-42-00007ED9D5A: the UE got an unprotected reject #75 from 999-42-000000101; now the SNPN is permanently forbidden (counter 1)"}],"alternatives":[],"messages":[]}','[[1797996450000, "factory", "from_node", "NasReport", "CAESFGltc2ktMDAxMDE5MDAwMDAwMDAxGhI5OTktNDItMDAwMDdFRDlENUEgAShLOhA5OTktNDItMDAwMDAwMTAx", "controller"], [1797996450000, "factory", "to_node", "RetryAdvice", "ChI5OTktNDItMDAwMDdFRDlENUESBggBGICfSRIECAIQARoBHw==", "controller"]]');
INSERT INTO "journal" VALUES(2,1797996450000,'alarm','raised',NULL,'0000000000000001',NULL,NULL,NULL,NULL,'{"id":2,"time":"2026-12-23T03:27:30Z","type":"alarm.raised","xapp":"snpn_access","ue":"0000000000000001","cell":null,"plmn":null,"data":{"id":"snpn_access:suspected_false_base_station:999-42-000000101","xapp":"snpn_access","kind":"suspected_false_base_station","subject":"999-42-000000101","message":"Suspected false base station in cell 999-42-000000101: the UE got an unprotected reject #75 from 999-42-000000101","raised_at":"2026-12-23T03:27:30Z","last_raised_at":"2026-12-23T03:27:30Z","affected_ues":1}}',NULL);
INSERT INTO "journal" VALUES(3,1797996450100,'decision','access','completed','0000000000000001','999-42-000000101',NULL,'999-42',NULL,'{"id":3,"time":"2026-12-23T03:27:30.100000Z","revision":6,"kind":"access","outcome":"completed","ue":"0000000000000001","home_plmn":null,"serving_cell":"999-42-000000101","serving_plmn":"999-42","target_cell":null,"target_plmn":null,"reasons":[{"xapp":"operator","message":"clears the access record"},{"xapp":"snpn_access","message":"999-42-00007ED9D5A: the record is cleared; now it may register"}],"alternatives":[],"messages":[]}','[[1797996450100, "factory", "to_node", "RetryAdvice", "ChI5OTktNDItMDAwMDdFRDlENUESBAgBEAESBAgCEAE=", "controller"]]');
INSERT INTO "journal" VALUES(4,1797996450100,'decision','handover','completed','0000000000000002','001-01-0000101','001-01-0000201','001-01','001-01','{"id":4,"time":"2026-12-23T03:27:30.100000Z","revision":6,"kind":"handover","outcome":"completed","ue":"0000000000000002","home_plmn":"001-01","serving_cell":"001-01-0000101","serving_plmn":"001-01","target_cell":"001-01-0000201","target_plmn":"001-01","reasons":[{"xapp":"handover","message":"A3: 001-01-0000201 at -80 dBm is better than the serving cell at -100 dBm"},{"xapp":"plmn_handover","message":"roaming rules[0] (plmn 001-01) allows 001-01, 001-02 on lte (the core sent no list)"}],"alternatives":[],"messages":[]}','[[1797996450100, "east", "to_node", "HandoverRequest", "CgR3ZXN0Eg4wMDEtMDEtMDAwMDIwMRoGMDAxLTAxInQKDjAwMS0wMS0wMDAwMTAxEgYwMDEtMDEaBjAwMS0wMSIUaW1zaS0wMDEwMTAwMDAwMDAwMDIyEAgFEAkYASIICgR3ZXN0EBUyEAgGEAgYASIICgR3ZXN0EBYyEAgHEAEYASIICgR3ZXN0EBdKBm5lYXItMQ==", "west"], [1797996450110, "east", "from_node", "ControlAcknowledge", "CAI=", "west"], [1797996450110, "west", "to_node", "HandoverRequestAcknowledge", "CgRlYXN0Eg4wMDEtMDEtMDAwMDIwMQ==", "east"], [1797996450120, "west", "from_node", "ControlAcknowledge", "CAM=", "east"], [1797996450120, "west", "to_node", "RrcReconfiguration", "Cg4wMDEtMDEtMDAwMDIwMRIGMDAxLTAx", "controller"], [1797996450130, "west", "from_node", "ControlAcknowledge", "CAQ=", "controller"], [1797996450170, "east", "from_node", "UeArrived", "CnQKDjAwMS0wMS0wMDAwMjAxEgYwMDEtMDEaBjAwMS0wMSIUaW1zaS0wMDEwMTAwMDAwMDAwMDIyEAgFEAkYASIICgRlYXN0EBUyEAgGEAgYASIICgRlYXN0EBYyEAgHEAEYASIICgRlYXN0EBdKBm5lYXItMQ==", "controller"], [1797996450170, "near-1", "to_node", "PathSwitchRequest", "Cg4wMDEtMDEtMDAwMDIwMRIQCAUQCRgBIggKBGVhc3QQFRIQCAYQCBgBIggKBGVhc3QQFhIQCAcQARgBIggKBGVhc3QQFw==", "east"], [1797996450180, "near-1", "from_node", "ControlAcknowledge", "CAUiEwgFEAkYASILCgdnYXRld2F5EAUiEwgGEAgYASILCgdnYXRld2F5EAYiEwgHEAEYASILCgdnYXRld2F5EAc=", "east"], [1797996450180, "west", "to_node", "UeContextRelease", "", "east"], [1797996450190, "west", "from_node", "ControlAcknowledge", "CAY=", "east"]]');
INSERT INTO "journal" VALUES(5,1797996450600,'decision','handover','completed','0000000000000003','001-01-0000101','001-01-0000601','001-01','001-01','{"id":5,"time":"2026-12-23T03:27:30.600000Z","revision":6,"kind":"handover","outcome":"completed","ue":"0000000000000003","home_plmn":"001-01","serving_cell":"001-01-0000101","serving_plmn":"001-01","target_cell":"001-01-0000601","target_plmn":"001-01","reasons":[{"xapp":"handover","message":"A3: 001-01-0000601 at -80 dBm is better than the serving cell at -100 dBm"},{"xapp":"plmn_handover","message":"roaming rules[0] (plmn 001-01) allows 001-01, 001-02 on lte (the core sent no list)"},{"xapp":"controller","message":"the UE moves to pool far, whose default node is far-1"},{"xapp":"dedicated_core","message":"far-2 serves usage type 8 (machines), by the configuration"}],"alternatives":[],"messages":[]}','[[1797996450600, "near-1", "to_node", "HandoverRequired", "CgR3ZXN0EgNmYXIaDjAwMS0wMS0wMDAwNjAxIgYwMDEtMDEqeAoOMDAxLTAxLTAwMDAxMDESBjAwMS0wMRoGMDAxLTAxIhRpbXNpLTAwMTAxMDAwMDAwMDAwMzIQCAUQCRgBIggKBHdlc3QQJTIQCAYQCBgBIggKBHdlc3QQJjIQCAcQARgBIggKBHdlc3QQJ0oGbmVhci0xUAhYAQ==", "west"], [1797996450610, "near-1", "from_node", "ControlAcknowledge", "CAc=", "west"], [1797996450610, "far-1", "to_node", "ForwardRelocationRequest", "CgZuZWFyLTESA2ZhchoOMDAxLTAxLTAwMDA2MDEieAoOMDAxLTAxLTAwMDAxMDESBjAwMS0wMRoGMDAxLTAxIhRpbXNpLTAwMTAxMDAwMDAwMDAwMzIQCAUQCRgBIggKBHdlc3QQJTIQCAYQCBgBIggKBHdlc3QQJjIQCAcQARgBIggKBHdlc3QQJ0oGbmVhci0xUAhYATIJMTkyLjAuMi4y", "near-1"], [1797996450620, "far-1", "from_node", "ControlAcknowledge", "CAg=", "near-1"], [1797996450620, "far-2", "to_node", "ForwardRelocationRequest", "CgZuZWFyLTESA2ZhchoOMDAxLTAxLTAwMDA2MDEieAoOMDAxLTAxLTAwMDAxMDESBjAwMS0wMRoGMDAxLTAxIhRpbXNpLTAwMTAxMDAwMDAwMDAwMzIQCAUQCRgBIggKBHdlc3QQJTIQCAYQCBgBIggKBHdlc3QQJjIQCAcQARgBIggKBHdlc3QQJ0oGbmVhci0xUAhYAQ==", "far-1"], [1797996450630, "far-2", "from_node", "ControlAcknowledge", "CAk=", "far-1"], [1797996450630, "far", "to_node", "HandoverRequest", "CgR3ZXN0Eg4wMDEtMDEtMDAwMDYwMRoGMDAxLTAxIngKDjAwMS0wMS0wMDAwMTAxEgYwMDEtMDEaBjAwMS0wMSIUaW1zaS0wMDEwMTAwMDAwMDAwMDMyEAgFEAkYASIICgR3ZXN0ECUyEAgGEAgYASIICgR3ZXN0ECYyEAgHEAEYASIICgR3ZXN0ECdKBm5lYXItMVAIWAEyBWZhci0y", "far-2"], [1797996450640, "far", "from_node", "ControlAcknowledge", "CAo=", "far-2"], [1797996450640, "near-1", "to_node", "ForwardRelocationResponse", "CgVmYXItMg==", "far-2"], [1797996450650, "near-1", "from_node", "ControlAcknowledge", "CAs=", "far-2"], [1797996450650, "west", "to_node", "HandoverCommand", "CgNmYXISDjAwMS0wMS0wMDAwNjAx", "near-1"], [1797996450660, "west", "from_node", "ControlAcknowledge", "CAw=", "near-1"], [1797996450660, "west", "to_node", "RrcReconfiguration", "Cg4wMDEtMDEtMDAwMDYwMRIGMDAxLTAx", "controller"], [1797996450670, "west", "from_node", "ControlAcknowledge", "CA0=", "controller"], [1797996450710, "far", "from_node", "UeArrived", "CnIKDjAwMS0wMS0wMDAwNjAxEgYwMDEtMDEaBjAwMS0wMSIUaW1zaS0wMDEwMTAwMDAwMDAwMDMyDwgFEAkYASIHCgNmYXIQJTIPCAYQCBgBIgcKA2ZhchAmMg8IBxABGAEiBwoDZmFyECdKBWZhci0yUAg=", "controller"], [1797996450710, "far-2", "to_node", "HandoverNotify", "Cg4wMDEtMDEtMDAwMDYwMRIPCAUQCRgBIgcKA2ZhchAlEg8IBhAIGAEiBwoDZmFyECYSDwgHEAEYASIHCgNmYXIQJw==", "far"], [1797996450720, "far-2", "from_node", "ControlAcknowledge", "CA4iEwgFEAkYASILCgdnYXRld2F5EAUiEwgGEAgYASILCgdnYXRld2F5EAYiEwgHEAEYASILCgdnYXRld2F5EAc=", "far"], [1797996450720, "west", "to_node", "UeContextRelease", "", "far"], [1797996450730, "west", "from_node", "ControlAcknowledge", "CA8=", "far"], [1797996450730, "near-1", "to_node", "UeContextRelease", "", "far"], [1797996450740, "near-1", "from_node", "ControlAcknowledge", "CBA=", "far"]]');
INSERT INTO "journal" VALUES(6,1797996451100,'decision','secondary_node','completed','0000000000000004','001-01-0000101','001-01-000001101','001-01','001-01','{"id":6,"time":"2026-12-23T03:27:31.100000Z","revision":6,"kind":"secondary_node","outcome":"completed","ue":"0000000000000004","home_plmn":"001-01","serving_cell":"001-01-0000101","serving_plmn":"001-01","target_cell":"001-01-000001101","target_plmn":null,"reasons":[{"xapp":"secondary_node","message":"B1: add small, whose 001-01-000001101 is at -80 dBm"}],"alternatives":[],"messages":[]}','[[1797996451100, "small", "to_node", "SnAdditionRequest", "CgR3ZXN0EgYwMDEtMDEaMAoFc21hbGwaFwoQMDAxLTAxLTAwMDAwMTEwMRUAAKDCIgYIBRAJGAIiBggGEAgYAw==", "west"], [1797996451110, "small", "from_node", "ControlAcknowledge", "CBESSAoFc21hbGwQARoXChAwMDEtMDEtMDAwMDAxMTAxFQAAoMIiEQgFEAkYAiIJCgVzbWFsbBAVIhEIBhAIGAMiCQoFc21hbGwQFg==", "west"], [1797996451110, "west", "to_node", "SecondaryReconfiguration", "CkgKBXNtYWxsEAEaFwoQMDAxLTAxLTAwMDAwMTEwMRUAAKDCIhEIBRAJGAIiCQoFc21hbGwQFSIRCAYQCBgDIgkKBXNtYWxsEBY=", "controller"], [1797996451120, "west", "from_node", "ControlAcknowledge", "CBI=", "controller"], [1797996451120, "small", "to_node", "SnReconfigurationComplete", "", "west"], [1797996451130, "small", "from_node", "ControlAcknowledge", "CBM=", "west"], [1797996451130, "near-1", "to_node", "PathSwitchRequest", "Cg4wMDEtMDEtMDAwMDEwMRIRCAUQCRgCIgkKBXNtYWxsEBU=", "west"], [1797996451140, "near-1", "from_node", "ControlAcknowledge", "CBQiEwgFEAkYAiILCgdnYXRld2F5EAU=", "west"], [1797996451140, "small", "to_node", "GatewayEndpoints", "ChMIBRAJGAIiCwoHZ2F0ZXdheRAF", "west"], [1797996451150, "small", "from_node", "ControlAcknowledge", "CBU=", "west"]]');
INSERT INTO "journal" VALUES(7,1797996451600,'decision','handover','completed','0000000000000005','001-01-0000101','001-02-0000701','001-01','001-01','{"id":7,"time":"2026-12-23T03:27:31.600000Z","revision":6,"kind":"handover","outcome":"completed","ue":"0000000000000005","home_plmn":"001-01","serving_cell":"001-01-0000101","serving_plmn":"001-01","target_cell":"001-02-0000701","target_plmn":"001-02","reasons":[{"xapp":"handover","message":"A5: the serving cell is weak at -130 dBm, and 001-02-0000701 at -80 dBm is usable"},{"xapp":"plmn_handover","message":"roaming rules[0] (plmn 001-01) allows 001-01, 001-02 on lte (the core sent no list)"},{"xapp":"controller","message":"the UE moves to pool partner, whose default node is partner-1"}],"alternatives":[],"messages":[]}','[[1797996451600, "near-1", "to_node", "HandoverRequired", "CgR3ZXN0EgtmYXItcGFydG5lchoOMDAxLTAyLTAwMDA3MDEiBjAwMS0wMip0Cg4wMDEtMDEtMDAwMDEwMRIGMDAxLTAxGgYwMDEtMDEiFGltc2ktMDAxMDEwMDAwMDAwMDA1MhAIBRAJGAEiCAoEd2VzdBBFMhAIBhAIGAEiCAoEd2VzdBBGMhAIBxABGAEiCAoEd2VzdBBHSgZuZWFyLTE=", "west"], [1797996451610, "near-1", "from_node", "ControlAcknowledge", "CBY=", "west"], [1797996451610, "partner-1", "to_node", "ForwardRelocationRequest", "CgZuZWFyLTESC2Zhci1wYXJ0bmVyGg4wMDEtMDItMDAwMDcwMSJ0Cg4wMDEtMDEtMDAwMDEwMRIGMDAxLTAxGgYwMDEtMDEiFGltc2ktMDAxMDEwMDAwMDAwMDA1MhAIBRAJGAEiCAoEd2VzdBBFMhAIBhAIGAEiCAoEd2VzdBBGMhAIBxABGAEiCAoEd2VzdBBHSgZuZWFyLTE=", "near-1"], [1797996451620, "partner-1", "from_node", "ControlAcknowledge", "CBc=", "near-1"], [1797996451620, "far-partner", "to_node", "HandoverRequest", "CgR3ZXN0Eg4wMDEtMDItMDAwMDcwMRoGMDAxLTAyInQKDjAwMS0wMS0wMDAwMTAxEgYwMDEtMDEaBjAwMS0wMSIUaW1zaS0wMDEwMTAwMDAwMDAwMDUyEAgFEAkYASIICgR3ZXN0EEUyEAgGEAgYASIICgR3ZXN0EEYyEAgHEAEYASIICgR3ZXN0EEdKBm5lYXItMTIJcGFydG5lci0x", "partner-1"], [1797996451630, "far-partner", "from_node", "ControlAcknowledge", "CBg=", "partner-1"], [1797996451630, "near-1", "to_node", "ForwardRelocationResponse", "CglwYXJ0bmVyLTE=", "partner-1"], [1797996451640, "near-1", "from_node", "ControlAcknowledge", "CBk=", "partner-1"], [1797996451640, "west", "to_node", "HandoverCommand", "CgtmYXItcGFydG5lchIOMDAxLTAyLTAwMDA3MDE=", "near-1"], [1797996451650, "west", "from_node", "ControlAcknowledge", "CBo=", "near-1"], [1797996451650, "west", "to_node", "RrcReconfiguration", "Cg4wMDEtMDItMDAwMDcwMRIGMDAxLTAy", "controller"], [1797996451660, "west", "from_node", "ControlAcknowledge", "CBs=", "controller"], [1797996451700, "far-partner", "from_node", "UeArrived", "CowBCg4wMDEtMDItMDAwMDcwMRIGMDAxLTAyGgYwMDEtMDEiFGltc2ktMDAxMDEwMDAwMDAwMDA1MhcIBRAJGAEiDwoLZmFyLXBhcnRuZXIQRTIXCAYQCBgBIg8KC2Zhci1wYXJ0bmVyEEYyFwgHEAEYASIPCgtmYXItcGFydG5lchBHSglwYXJ0bmVyLTE=", "controller"], [1797996451700, "partner-1", "to_node", "HandoverNotify", "Cg4wMDEtMDItMDAwMDcwMRIXCAUQCRgBIg8KC2Zhci1wYXJ0bmVyEEUSFwgGEAgYASIPCgtmYXItcGFydG5lchBGEhcIBxABGAEiDwoLZmFyLXBhcnRuZXIQRw==", "far-partner"], [1797996451710, "partner-1", "from_node", "ControlAcknowledge", "CBwiEwgFEAkYASILCgdnYXRld2F5EAUiEwgGEAgYASILCgdnYXRld2F5EAYiEwgHEAEYASILCgdnYXRld2F5EAc=", "far-partner"], [1797996451710, "west", "to_node", "UeContextRelease", "", "far-partner"], [1797996451720, "west", "from_node", "ControlAcknowledge", "CB0=", "far-partner"], [1797996451720, "near-1", "to_node", "UeContextRelease", "", "far-partner"], [1797996451730, "near-1", "from_node", "ControlAcknowledge", "CB4=", "far-partner"]]');
INSERT INTO "journal" VALUES(8,1797996452100,'decision','handover','refused','0000000000000006','001-02-0000701','001-01-0000101','001-02','001-02','{"id":8,"time":"2026-12-23T03:27:32.100000Z","revision":6,"kind":"handover","outcome":"refused","ue":"0000000000000006","home_plmn":"001-02","serving_cell":"001-02-0000701","serving_plmn":"001-02","target_cell":"001-01-0000101","target_plmn":null,"reasons":[{"xapp":"handover","message":"A5: the serving cell is weak at -130 dBm, and 001-01-0000101 at -80 dBm is usable"},{"xapp":"plmn_handover","message":"borders rules[1] (plmn 001-02) allows 001-02 on lte (inter_plmn is off)"},{"xapp":"controller","message":"001-01-0000101 broadcasts only 001-01, which the UE may not use there"}],"alternatives":[],"messages":[]}',NULL);
INSERT INTO "journal" VALUES(9,1797996452600,'decision','handover','refused','0000000000000007','001-01-0000101','001-02-0000701','001-01','001-01','{"id":9,"time":"2026-12-23T03:27:32.600000Z","revision":7,"kind":"handover","outcome":"refused","ue":"0000000000000007","home_plmn":"001-01","serving_cell":"001-01-0000101","serving_plmn":"001-01","target_cell":"001-02-0000701","target_plmn":null,"reasons":[{"xapp":"handover","message":"A5: the serving cell is weak at -130 dBm, and 001-02-0000701 at -80 dBm is usable"},{"xapp":"controller","message":"no rule applies and the core sent no list, so only 001-01 is allowed"},{"xapp":"controller","message":"001-02-0000701 broadcasts only 001-02, which the UE may not use there"}],"alternatives":[],"messages":[]}',NULL);
INSERT INTO "journal" VALUES(10,1797996453100,'decision','handover','failed','0000000000000008','001-01-0000101','001-01-0000301','001-01','001-01','{"id":10,"time":"2026-12-23T03:27:33.100000Z","revision":7,"kind":"handover","outcome":"failed","ue":"0000000000000008","home_plmn":"001-01","serving_cell":"001-01-0000101","serving_plmn":"001-01","target_cell":"001-01-0000301","target_plmn":"001-01","reasons":[{"xapp":"handover","message":"A3: 001-01-0000301 at -80 dBm is better than the serving cell at -100 dBm"},{"xapp":"controller","message":"no rule applies and the core sent no list, so only 001-01 is allowed"},{"xapp":"controller","message":"west has no link to north, so the handover goes through the core"},{"xapp":"controller","message":"north is not connected, so HandoverRequest cannot be sent"}],"alternatives":[],"messages":[]}','[[1797996453100, "near-1", "to_node", "HandoverRequired", "CgR3ZXN0EgVub3J0aBoOMDAxLTAxLTAwMDAzMDEiBjAwMS0wMSp0Cg4wMDEtMDEtMDAwMDEwMRIGMDAxLTAxGgYwMDEtMDEiFGltc2ktMDAxMDEwMDAwMDAwMDA4MhAIBRAJGAEiCAoEd2VzdBB1MhAIBhAIGAEiCAoEd2VzdBB2MhAIBxABGAEiCAoEd2VzdBB3SgZuZWFyLTE=", "west"], [1797996453110, "near-1", "from_node", "ControlAcknowledge", "CB8=", "west"], [1797996453110, "near-1", "to_node", "HandoverCancel", "ChR0aGUgcHJvY2VkdXJlIGZhaWxlZA==", "controller"]]');
INSERT INTO "journal" VALUES(11,1797996453600,'decision','handover','completed','0000000000000009','001-01-0000101','001-01-0000601','001-01','001-01','{"id":11,"time":"2026-12-23T03:27:33.600000Z","revision":7,"kind":"handover","outcome":"completed","ue":"0000000000000009","home_plmn":"001-01","serving_cell":"001-01-0000101","serving_plmn":"001-01","target_cell":"001-01-0000601","target_plmn":"001-01","reasons":[{"xapp":"handover","message":"A3: 001-01-0000601 at -80 dBm is better than the serving cell at -100 dBm"},{"xapp":"controller","message":"no rule applies and the core sent no list, so only 001-01 is allowed"},{"xapp":"controller","message":"the UE moves to pool far, whose default node is far-1"},{"xapp":"dedicated_core","message":"no node that is up in far serves usage type 8 (machines), by the configuration"},{"xapp":"controller","message":"far-1 takes the UE, which is then off its dedicated core"}],"alternatives":[],"messages":[]}','[[1797996453600, "near-1", "to_node", "HandoverRequired", "CgR3ZXN0EgNmYXIaDjAwMS0wMS0wMDAwNjAxIgYwMDEtMDEqewoOMDAxLTAxLTAwMDAxMDESBjAwMS0wMRoGMDAxLTAxIhRpbXNpLTAwMTAxMDAwMDAwMDAwOTIRCAUQCRgBIgkKBHdlc3QQhQEyEQgGEAgYASIJCgR3ZXN0EIYBMhEIBxABGAEiCQoEd2VzdBCHAUoGbmVhci0xUAhYAQ==", "west"], [1797996453610, "near-1", "from_node", "ControlAcknowledge", "CCE=", "west"], [1797996453610, "far-1", "to_node", "ForwardRelocationRequest", "CgZuZWFyLTESA2ZhchoOMDAxLTAxLTAwMDA2MDEiewoOMDAxLTAxLTAwMDAxMDESBjAwMS0wMRoGMDAxLTAxIhRpbXNpLTAwMTAxMDAwMDAwMDAwOTIRCAUQCRgBIgkKBHdlc3QQhQEyEQgGEAgYASIJCgR3ZXN0EIYBMhEIBxABGAEiCQoEd2VzdBCHAUoGbmVhci0xUAhYASgB", "near-1"], [1797996453620, "far-1", "from_node", "ControlAcknowledge", "CCI=", "near-1"], [1797996453620, "far", "to_node", "HandoverRequest", "CgR3ZXN0Eg4wMDEtMDEtMDAwMDYwMRoGMDAxLTAxInsKDjAwMS0wMS0wMDAwMTAxEgYwMDEtMDEaBjAwMS0wMSIUaW1zaS0wMDEwMTAwMDAwMDAwMDkyEQgFEAkYASIJCgR3ZXN0EIUBMhEIBhAIGAEiCQoEd2VzdBCGATIRCAcQARgBIgkKBHdlc3QQhwFKBm5lYXItMVAIWAEyBWZhci0x", "far-1"], [1797996453630, "far", "from_node", "ControlAcknowledge", "CCM=", "far-1"], [1797996453630, "near-1", "to_node", "ForwardRelocationResponse", "CgVmYXItMQ==", "far-1"], [1797996453640, "near-1", "from_node", "ControlAcknowledge", "CCQ=", "far-1"], [1797996453640, "west", "to_node", "HandoverCommand", "CgNmYXISDjAwMS0wMS0wMDAwNjAx", "near-1"], [1797996453650, "west", "from_node", "ControlAcknowledge", "CCU=", "near-1"], [1797996453650, "west", "to_node", "RrcReconfiguration", "Cg4wMDEtMDEtMDAwMDYwMRIGMDAxLTAx", "controller"], [1797996453660, "west", "from_node", "ControlAcknowledge", "CCY=", "controller"], [1797996453700, "far", "from_node", "UeArrived", "CncKDjAwMS0wMS0wMDAwNjAxEgYwMDEtMDEaBjAwMS0wMSIUaW1zaS0wMDEwMTAwMDAwMDAwMDkyEAgFEAkYASIICgNmYXIQhQEyEAgGEAgYASIICgNmYXIQhgEyEAgHEAEYASIICgNmYXIQhwFKBWZhci0xUAhYAQ==", "controller"], [1797996453700, "far-1", "to_node", "HandoverNotify", "Cg4wMDEtMDEtMDAwMDYwMRIQCAUQCRgBIggKA2ZhchCFARIQCAYQCBgBIggKA2ZhchCGARIQCAcQARgBIggKA2ZhchCHAQ==", "far"], [1797996453710, "far-1", "from_node", "ControlAcknowledge", "CCciEwgFEAkYASILCgdnYXRld2F5EAUiEwgGEAgYASILCgdnYXRld2F5EAYiEwgHEAEYASILCgdnYXRld2F5EAc=", "far"], [1797996453710, "west", "to_node", "UeContextRelease", "", "far"], [1797996453720, "west", "from_node", "ControlAcknowledge", "CCg=", "far"], [1797996453720, "near-1", "to_node", "UeContextRelease", "", "far"], [1797996453730, "near-1", "from_node", "ControlAcknowledge", "CCk=", "far"]]');
INSERT INTO "journal" VALUES(12,1797996454100,'decision','registration','completed','000000000000000a','001-01-0000101',NULL,'001-01',NULL,'{"id":12,"time":"2026-12-23T03:27:34.100000Z","revision":7,"kind":"registration","outcome":"completed","ue":"000000000000000a","home_plmn":null,"serving_cell":"001-01-0000101","serving_plmn":"001-01","target_cell":null,"target_plmn":null,"reasons":[{"xapp":"controller","message":"no xApp refuses the registration"},{"xapp":"ladn_buffering","message":"the UE gets version 1 of stadium"}],"alternatives":[],"messages":[]}','[[1797996454100, "west", "from_node", "RegistrationRequest", "ChRpbXNpLTAwMTAxOTAwMDAwMDAwMRIOMDAxLTAxLTAwMDAxMDEaBjAwMS0wMTAB", "controller"], [1797996454100, "west", "to_node", "RegistrationAccept", "CjcKB3N0YWRpdW0QARoKCgYwMDEtMDEQByIOMDAxLTAxLTAwMDAxMDEiDjAwMS0wMS0wMDAwMTAy", "controller"]]');
INSERT INTO "journal" VALUES(13,1797996454200,'decision','session','completed','000000000000000a','001-01-0000101',NULL,'001-01',NULL,'{"id":13,"time":"2026-12-23T03:27:34.200000Z","revision":7,"kind":"session","outcome":"completed","ue":"000000000000000a","home_plmn":null,"serving_cell":"001-01-0000101","serving_plmn":"001-01","target_cell":null,"target_plmn":null,"reasons":[{"xapp":"controller","message":"session 1 with stadium is established"}],"alternatives":[],"messages":[]}','[[1797996454200, "west", "from_node", "SessionRequest", "CAESB3N0YWRpdW0aCnJhbnNpbS11cGYiBAgBEAkiBAgCEAM=", "controller"], [1797996454200, "ransim-upf", "to_node", "DownlinkRule", "CAESBAgCEAESBAgBEAE=", "controller"], [1797996454200, "west", "to_node", "SessionAccept", "CAE=", "controller"]]');
INSERT INTO "journal" VALUES(14,1797996454200,'session','established',NULL,'000000000000000a','001-01-0000101',NULL,'001-01',NULL,'{"id":14,"time":"2026-12-23T03:27:34.200000Z","type":"session.established","xapp":"controller","ue":"000000000000000a","cell":"001-01-0000101","plmn":"001-01","data":{"session_id":1,"dnn":"stadium"}}',NULL);
INSERT INTO "journal" VALUES(15,1797996454300,'decision','session','completed','000000000000000a','001-01-0000201',NULL,'001-01',NULL,'{"id":15,"time":"2026-12-23T03:27:34.300000Z","revision":7,"kind":"session","outcome":"completed","ue":"000000000000000a","home_plmn":null,"serving_cell":"001-01-0000201","serving_plmn":"001-01","target_cell":null,"target_plmn":null,"reasons":[{"xapp":"ladn_buffering","message":"session 1 with stadium is suspended for 300 s: the UE left the area (5QI 9 drop, 5QI 3 drop)"}],"alternatives":[],"messages":[]}','[[1797996454300, "ransim-upf", "to_node", "DownlinkRule", "CAESBAgCEAISBAgBEAIYsLcSIOgH", "controller"], [1797996454300, "east", "to_node", "SessionSuspend", "CAEQ4KcS", "controller"]]');
INSERT INTO "journal" VALUES(16,1797996454300,'session','suspended',NULL,'000000000000000a','001-01-0000201',NULL,'001-01',NULL,'{"id":16,"time":"2026-12-23T03:27:34.300000Z","type":"session.suspended","xapp":"ladn_buffering","ue":"000000000000000a","cell":"001-01-0000201","plmn":"001-01","data":{"session_id":1,"dnn":"stadium"}}',NULL);
INSERT INTO "journal" VALUES(17,1797996454400,'decision','registration','completed','000000000000000b','001-01-0000101',NULL,'001-01',NULL,'{"id":17,"time":"2026-12-23T03:27:34.400000Z","revision":7,"kind":"registration","outcome":"completed","ue":"000000000000000b","home_plmn":null,"serving_cell":"001-01-0000101","serving_plmn":"001-01","target_cell":null,"target_plmn":null,"reasons":[{"xapp":"controller","message":"no xApp refuses the registration"},{"xapp":"ladn_buffering","message":"the UE gets version 1 of stadium"},{"xapp":"ladn_buffering","message":"the required session with stadium is due within 600 s"}],"alternatives":[],"messages":[]}','[[1797996454400, "west", "from_node", "RegistrationRequest", "ChRpbXNpLTAwMTAxOTAwMDAwMDAwNBIOMDAxLTAxLTAwMDAxMDEaBjAwMS0wMTAB", "controller"], [1797996454400, "west", "to_node", "RegistrationAccept", "CjcKB3N0YWRpdW0QARoKCgYwMDEtMDEQByIOMDAxLTAxLTAwMDAxMDEiDjAwMS0wMS0wMDAwMTAyEg0KB3N0YWRpdW0QwM8k", "controller"]]');
INSERT INTO "journal" VALUES(18,1797996454500,'decision','session','completed','000000000000000b','001-01-0000101',NULL,'001-01',NULL,'{"id":18,"time":"2026-12-23T03:27:34.500000Z","revision":7,"kind":"session","outcome":"completed","ue":"000000000000000b","home_plmn":null,"serving_cell":"001-01-0000101","serving_plmn":"001-01","target_cell":null,"target_plmn":null,"reasons":[{"xapp":"operator","message":"asks for a session with stadium"},{"xapp":"ladn_buffering","message":"the required session with stadium is due within 600 s"}],"alternatives":[],"messages":[]}','[[1797996454500, "west", "to_node", "Paging", "Cg0KB3N0YWRpdW0QwM8k", "controller"]]');
INSERT INTO "journal" VALUES(19,1797996454600,'decision','registration','completed','000000000000000c','999-42-000000101',NULL,'999-42',NULL,'{"id":19,"time":"2026-12-23T03:27:34.600000Z","revision":10,"kind":"registration","outcome":"completed","ue":"000000000000000c","home_plmn":null,"serving_cell":"999-42-000000101","serving_plmn":"999-42","target_cell":null,"target_plmn":null,"reasons":[{"xapp":"controller","message":"no xApp refuses the registration"}],"alternatives":[],"messages":[]}','[[1797996454600, "factory", "from_node", "RegistrationRequest", "ChRpbXNpLTAwMTAxOTAwMDAwMDAwMRIQOTk5LTQyLTAwMDAwMDEwMQ==", "controller"], [1797996454600, "factory", "to_node", "RegistrationAccept", "", "controller"]]');
INSERT INTO "journal" VALUES(20,1797996454700,'decision','access','completed','000000000000000c','999-42-000000101',NULL,'999-42',NULL,'{"id":20,"time":"2026-12-23T03:27:34.700000Z","revision":10,"kind":"access","outcome":"completed","ue":"000000000000000c","home_plmn":null,"serving_cell":"999-42-000000101","serving_plmn":"999-42","target_cell":null,"target_plmn":null,"reasons":[{"xapp":"snpn_access","message":"999-42-00007ED9D5A: the UE got an unprotected reject #75 from 999-42-000000101; now the SNPN is permanently forbidden (counter 1)"}],"alternatives":[],"messages":[]}','[[1797996454700, "factory", "from_node", "NasReport", "CAESFGltc2ktMDAxMDE5MDAwMDAwMDAxGhI5OTktNDItMDAwMDdFRDlENUEgAShLOhA5OTktNDItMDAwMDAwMTAx", "controller"], [1797996454700, "factory", "to_node", "RetryAdvice", "ChI5OTktNDItMDAwMDdFRDlENUESBggBGICfSRIECAIQARoBHw==", "controller"]]');
INSERT INTO "journal" VALUES(21,1797996454700,'alarm','raised',NULL,'000000000000000c',NULL,NULL,NULL,NULL,'{"id":21,"time":"2026-12-23T03:27:34.700000Z","type":"alarm.raised","xapp":"snpn_access","ue":"000000000000000c","cell":null,"plmn":null,"data":{"id":"snpn_access:suspected_false_base_station:999-42-000000101","xapp":"snpn_access","kind":"suspected_false_base_station","subject":"999-42-000000101","message":"Suspected false base station in cell 999-42-000000101: the UE got an unprotected reject #75 from 999-42-000000101","raised_at":"2026-12-23T03:27:30Z","last_raised_at":"2026-12-23T03:27:34.700000Z","affected_ues":2}}',NULL);
CREATE TABLE ladn_cells (
	ladn TEXT NOT NULL, 
	position INTEGER NOT NULL, 
	cell TEXT NOT NULL, 
	CONSTRAINT pk_ladn_cells PRIMARY KEY (ladn, position), 
	CONSTRAINT fk_ladn_cells_cell FOREIGN KEY(cell) REFERENCES cells (id) DEFERRABLE INITIALLY DEFERRED, 
	CONSTRAINT fk_ladn_cells_ladn FOREIGN KEY(ladn) REFERENCES ladns (dnn) DEFERRABLE INITIALLY DEFERRED, 
	CONSTRAINT uq_ladn_cells_ladn_cell UNIQUE (ladn, cell)
);
INSERT INTO "ladn_cells" VALUES('stadium',0,'001-01-0000101');
INSERT INTO "ladn_cells" VALUES('stadium',1,'001-01-0000102');
CREATE TABLE ladn_flow_modes (
	ladn TEXT NOT NULL, 
	position INTEGER NOT NULL, 
	five_qi INTEGER NOT NULL, 
	mode TEXT NOT NULL, 
	CONSTRAINT pk_ladn_flow_modes PRIMARY KEY (ladn, position), 
	CONSTRAINT fk_ladn_flow_modes_ladn FOREIGN KEY(ladn) REFERENCES ladns (dnn) DEFERRABLE INITIALLY DEFERRED, 
	CONSTRAINT uq_ladn_flow_modes_ladn_five_qi UNIQUE (ladn, five_qi)
);
INSERT INTO "ladn_flow_modes" VALUES('stadium',0,9,'discard');
CREATE TABLE ladn_subscriptions (
	"key" TEXT NOT NULL, 
	dnn TEXT NOT NULL, 
	supi TEXT NOT NULL, 
	mode TEXT, 
	within_ms INTEGER, 
	consequence TEXT, 
	services JSON, 
	CONSTRAINT pk_ladn_subscriptions PRIMARY KEY ("key"), 
	CONSTRAINT fk_ladn_subscriptions_dnn FOREIGN KEY(dnn) REFERENCES ladns (dnn) DEFERRABLE INITIALLY DEFERRED, 
	CONSTRAINT uq_ladn_subscriptions_supi_dnn UNIQUE (supi, dnn)
);
INSERT INTO "ladn_subscriptions" VALUES('stadium:imsi-001019000000001','stadium','imsi-001019000000001','buffer_notify',NULL,NULL,NULL);
INSERT INTO "ladn_subscriptions" VALUES('stadium:imsi-001019000000004','stadium','imsi-001019000000004',NULL,600000,'block','["web"]');
CREATE TABLE ladn_tracking_areas (
	ladn TEXT NOT NULL, 
	position INTEGER NOT NULL, 
	plmn TEXT NOT NULL, 
	tac INTEGER NOT NULL, 
	CONSTRAINT pk_ladn_tracking_areas PRIMARY KEY (ladn, position), 
	CONSTRAINT fk_ladn_tracking_areas_ladn FOREIGN KEY(ladn) REFERENCES ladns (dnn) DEFERRABLE INITIALLY DEFERRED, 
	CONSTRAINT uq_ladn_tracking_areas_ladn_plmn_tac UNIQUE (ladn, plmn, tac)
);
INSERT INTO "ladn_tracking_areas" VALUES('stadium',0,'001-01',7);
CREATE TABLE ladns (
	dnn TEXT NOT NULL, 
	version INTEGER NOT NULL, 
	timer_ms INTEGER NOT NULL, 
	mode TEXT NOT NULL, 
	resume TEXT NOT NULL, 
	CONSTRAINT pk_ladns PRIMARY KEY (dnn), 
	CONSTRAINT ck_ladns_mode CHECK (mode IN ('discard', 'buffer', 'buffer_notify')), 
	CONSTRAINT ck_ladns_resume CHECK (resume IN ('immediately', 'on_demand'))
);
INSERT INTO "ladns" VALUES('stadium',1,300000,'buffer','on_demand');
CREATE TABLE owners (
	subject TEXT NOT NULL, 
	epoch INTEGER NOT NULL, 
	CONSTRAINT pk_owners PRIMARY KEY (subject), 
	CONSTRAINT fk_owners_epoch FOREIGN KEY(epoch) REFERENCES controllers (epoch) ON DELETE CASCADE
);
CREATE TABLE plmn_allowances (
	plmn_table TEXT NOT NULL, 
	rule INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	plmn TEXT NOT NULL, 
	rats JSON, 
	action TEXT NOT NULL, 
	CONSTRAINT pk_plmn_allowances PRIMARY KEY (plmn_table, rule, position), 
	CONSTRAINT ck_plmn_allowances_action CHECK (action IN ('handover', 'redirect')), 
	CONSTRAINT fk_plmn_allowances_plmn_table FOREIGN KEY(plmn_table, rule) REFERENCES plmn_rules (plmn_table, position) DEFERRABLE INITIALLY DEFERRED, 
	CONSTRAINT uq_plmn_allowances_plmn_table_rule_plmn UNIQUE (plmn_table, rule, plmn)
);
INSERT INTO "plmn_allowances" VALUES('borders',0,0,'001-02',NULL,'handover');
INSERT INTO "plmn_allowances" VALUES('borders',0,1,'001-03','["lte", "nr"]','redirect');
CREATE TABLE plmn_rules (
	plmn_table TEXT NOT NULL, 
	position INTEGER NOT NULL, 
	base_station TEXT, 
	cell TEXT, 
	plmn TEXT, 
	rat TEXT, 
	match_key TEXT NOT NULL, 
	combine TEXT NOT NULL, 
	inter_plmn BOOLEAN NOT NULL, 
	CONSTRAINT pk_plmn_rules PRIMARY KEY (plmn_table, position), 
	CONSTRAINT ck_plmn_rules_combine CHECK (combine IN ('local', 'core', 'union', 'intersection')), 
	CONSTRAINT ck_plmn_rules_matches_something CHECK (COALESCE(base_station, cell, plmn) IS NOT NULL), 
	CONSTRAINT fk_plmn_rules_base_station FOREIGN KEY(base_station) REFERENCES base_stations (id) DEFERRABLE INITIALLY DEFERRED, 
	CONSTRAINT fk_plmn_rules_cell FOREIGN KEY(cell) REFERENCES cells (id) DEFERRABLE INITIALLY DEFERRED, 
	CONSTRAINT fk_plmn_rules_plmn_table FOREIGN KEY(plmn_table) REFERENCES plmn_tables (name) DEFERRABLE INITIALLY DEFERRED, 
	CONSTRAINT uq_plmn_rules_match_key UNIQUE (match_key)
);
INSERT INTO "plmn_rules" VALUES('borders',0,'east','001-01-0000201',NULL,'lte','001-01-0000201///lte','local',1);
INSERT INTO "plmn_rules" VALUES('borders',1,NULL,NULL,'001-02',NULL,'//001-02/','intersection',0);
CREATE TABLE plmn_tables (
	name TEXT NOT NULL, 
	CONSTRAINT pk_plmn_tables PRIMARY KEY (name)
);
INSERT INTO "plmn_tables" VALUES('borders');
CREATE TABLE policies (
	"key" TEXT NOT NULL, 
	type TEXT NOT NULL, 
	id TEXT NOT NULL, 
	body JSON NOT NULL, 
	notification_destination TEXT, 
	CONSTRAINT pk_policies PRIMARY KEY ("key")
);
INSERT INTO "policies" VALUES('ORAN_TrafficSteeringPreference_2.0.0:p2','ORAN_TrafficSteeringPreference_2.0.0','p2','{"scope": {"ueId": "0000000000000001"}, "tspResources": [{"cellIdList": [{"plmnId": {"mcc": "001", "mnc": "01"}, "cId": {"ecI": 1537}}], "preference": "AVOID"}]}',NULL);
INSERT INTO "policies" VALUES('ORAN_TrafficSteeringPreference_2.0.0:p1','ORAN_TrafficSteeringPreference_2.0.0','p1','{"scope": {"ueId": "ffffffffffffffff"}, "tspResources": [{"cellIdList": [{"plmnId": {"mcc": "001", "mnc": "01"}, "cId": {"ecI": 1537}}], "preference": "FORBID"}]}','http://127.0.0.1:38747/a1-status');
CREATE TABLE probe (
	time_ms BIGINT NOT NULL
);
INSERT INTO "probe" VALUES(1797996456117);
CREATE TABLE revision_changes (
	revision INTEGER NOT NULL, 
	kind TEXT NOT NULL, 
	"key" TEXT NOT NULL, 
	"before" JSON, 
	"after" JSON, 
	CONSTRAINT pk_revision_changes PRIMARY KEY (revision, kind, "key"), 
	CONSTRAINT fk_revision_changes_revision FOREIGN KEY(revision) REFERENCES revisions (number) DEFERRABLE INITIALLY DEFERRED
);
INSERT INTO "revision_changes" VALUES(1,'base_stations','west',NULL,'{"id": "west", "links": ["east", "far"], "capabilities": ["master", "retention"]}');
INSERT INTO "revision_changes" VALUES(1,'cells','001-01-0000101',NULL,'{"id": "001-01-0000101", "rat": "lte", "tac": 0, "plmns": ["001-01"], "neighbours": ["001-01-0000201", "001-01-0000301"], "pci": 17, "location": {"lat": 50.0004, "lon": -20.0186}, "azimuth_deg": 120.5, "tx_power_dbm": 43.0, "base_station": "west"}');
INSERT INTO "revision_changes" VALUES(1,'cells','001-01-0000102',NULL,'{"id": "001-01-0000102", "rat": "lte", "tac": 0, "plmns": ["001-01"], "neighbours": [], "base_station": "west"}');
INSERT INTO "revision_changes" VALUES(1,'base_stations','east',NULL,'{"id": "east", "links": [], "capabilities": ["master", "retention"]}');
INSERT INTO "revision_changes" VALUES(1,'cells','001-01-0000201',NULL,'{"id": "001-01-0000201", "rat": "lte", "tac": 0, "plmns": ["001-01"], "neighbours": [], "base_station": "east"}');
INSERT INTO "revision_changes" VALUES(1,'base_stations','north',NULL,'{"id": "north", "links": [], "capabilities": ["master", "retention"]}');
INSERT INTO "revision_changes" VALUES(1,'cells','001-01-0000301',NULL,'{"id": "001-01-0000301", "rat": "lte", "tac": 0, "plmns": ["001-01"], "neighbours": [], "base_station": "north"}');
INSERT INTO "revision_changes" VALUES(1,'base_stations','far',NULL,'{"id": "far", "links": [], "capabilities": ["master", "retention"]}');
INSERT INTO "revision_changes" VALUES(1,'cells','001-01-0000601',NULL,'{"id": "001-01-0000601", "rat": "lte", "tac": 4660, "plmns": ["001-01"], "neighbours": [], "base_station": "far"}');
INSERT INTO "revision_changes" VALUES(1,'base_stations','far-partner',NULL,'{"id": "far-partner", "links": [], "capabilities": ["master", "retention"]}');
INSERT INTO "revision_changes" VALUES(1,'cells','001-02-0000701',NULL,'{"id": "001-02-0000701", "rat": "lte", "tac": 0, "plmns": ["001-02"], "neighbours": [], "base_station": "far-partner"}');
INSERT INTO "revision_changes" VALUES(1,'base_stations','small',NULL,'{"id": "small", "links": ["west", "east", "north", "far", "far-partner"], "capabilities": ["secondary_only"]}');
INSERT INTO "revision_changes" VALUES(1,'cells','001-01-000001101',NULL,'{"id": "001-01-000001101", "rat": "nr", "tac": 0, "plmns": ["001-01", "001-02"], "neighbours": [], "base_station": "small"}');
INSERT INTO "revision_changes" VALUES(1,'cells','001-01-000001102',NULL,'{"id": "001-01-000001102", "rat": "nr", "tac": 0, "plmns": ["001-01"], "neighbours": [], "base_station": "small"}');
INSERT INTO "revision_changes" VALUES(1,'base_stations','other-small',NULL,'{"id": "other-small", "links": ["west", "east", "north", "far", "far-partner"], "capabilities": ["secondary_only"]}');
INSERT INTO "revision_changes" VALUES(1,'cells','001-01-000001201',NULL,'{"id": "001-01-000001201", "rat": "nr", "tac": 0, "plmns": ["001-01"], "neighbours": [], "base_station": "other-small"}');
INSERT INTO "revision_changes" VALUES(1,'base_stations','rnc',NULL,'{"id": "rnc", "links": [], "capabilities": []}');
INSERT INTO "revision_changes" VALUES(1,'cells','001-01-0001-0000501',NULL,'{"id": "001-01-0001-0000501", "rat": "umts", "tac": 1, "plmns": ["001-01"], "neighbours": [], "base_station": "rnc"}');
INSERT INTO "revision_changes" VALUES(1,'base_stations','factory',NULL,'{"id": "factory", "links": [], "capabilities": []}');
INSERT INTO "revision_changes" VALUES(1,'cells','999-42-000000101',NULL,'{"id": "999-42-000000101", "rat": "nr", "tac": 31, "plmns": ["999-42"], "neighbours": [], "base_station": "factory"}');
INSERT INTO "revision_changes" VALUES(1,'cells','999-42-000000102',NULL,'{"id": "999-42-000000102", "rat": "nr", "tac": 32, "plmns": ["999-42"], "neighbours": [], "base_station": "factory"}');
INSERT INTO "revision_changes" VALUES(1,'base_stations','lab',NULL,'{"id": "lab", "links": [], "capabilities": []}');
INSERT INTO "revision_changes" VALUES(1,'cells','999-42-000000201',NULL,'{"id": "999-42-000000201", "rat": "nr", "tac": 0, "plmns": ["999-42"], "neighbours": [], "base_station": "lab"}');
INSERT INTO "revision_changes" VALUES(1,'plmn_tables','roaming',NULL,'{"name": "roaming", "rules": [{"match": {"plmn": "001-01"}, "allow": ["001-02"], "combine": "intersection", "inter_plmn": true}]}');
INSERT INTO "revision_changes" VALUES(1,'plmn_tables','borders',NULL,'{"name": "borders", "rules": [{"match": {"base_station": "east", "cell": "001-01-0000201", "rat": "lte"}, "allow": ["001-02", {"plmn": "001-03", "rats": ["lte", "nr"], "action": "redirect"}], "combine": "local", "inter_plmn": true}, {"match": {"plmn": "001-02"}, "allow": [], "combine": "intersection", "inter_plmn": false}]}');
INSERT INTO "revision_changes" VALUES(1,'usage_types','phones',NULL,'{"name": "phones", "value": 0}');
INSERT INTO "revision_changes" VALUES(1,'usage_types','machines',NULL,'{"name": "machines", "value": 8}');
INSERT INTO "revision_changes" VALUES(1,'core_pools','near',NULL,'{"name": "near", "kind": "mme", "plmn": "001-01", "group_id": 1, "tacs": [0], "nodes": [{"id": "near-1", "code": 1, "address": "192.0.2.1", "usage_types": [], "weight": 100, "default": false}]}');
INSERT INTO "revision_changes" VALUES(1,'core_pools','far',NULL,'{"name": "far", "kind": "mme", "plmn": "001-01", "group_id": 171, "tacs": [4660], "nodes": [{"id": "far-1", "code": 1, "address": "192.0.2.1", "usage_types": ["phones"], "weight": 100, "default": false}, {"id": "far-2", "code": 2, "address": "192.0.2.2", "usage_types": ["machines", 9], "weight": 100, "default": false}, {"id": "far-3", "code": 3, "address": "192.0.2.3", "usage_types": [10], "weight": 100, "default": false}]}');
INSERT INTO "revision_changes" VALUES(1,'core_pools','partner',NULL,'{"name": "partner", "kind": "mme", "plmn": "001-02", "group_id": 1, "tacs": [0], "nodes": [{"id": "partner-1", "code": 1, "address": "192.0.2.1", "usage_types": [0], "weight": 100, "default": false}, {"id": "partner-2", "code": 2, "address": "192.0.2.2", "usage_types": [8], "weight": 100, "default": false}]}');
INSERT INTO "revision_changes" VALUES(1,'core_pools','old',NULL,'{"name": "old", "kind": "sgsn", "plmn": "001-01", "tacs": [1], "nodes": [{"id": "sgsn-1", "nri": 5, "address": "2001:db8::1", "usage_types": [], "weight": 7, "default": true}]}');
INSERT INTO "revision_changes" VALUES(1,'ladns','stadium',NULL,'{"dnn": "stadium", "tracking_areas": [{"plmn": "001-01", "tac": 7}], "cells": ["001-01-0000101", "001-01-0000102"], "version": 1, "timer_ms": 300000, "mode": "buffer", "flow_modes": [{"five_qi": 9, "mode": "discard"}], "resume": "on_demand"}');
INSERT INTO "revision_changes" VALUES(1,'ladn_subscriptions','stadium:imsi-001019000000001',NULL,'{"dnn": "stadium", "supi": "imsi-001019000000001", "mode": "buffer_notify"}');
INSERT INTO "revision_changes" VALUES(1,'ladn_subscriptions','stadium:imsi-001019000000004',NULL,'{"dnn": "stadium", "supi": "imsi-001019000000004", "required_session": {"within_ms": 600000, "consequence": "block", "services": ["web"]}}');
INSERT INTO "revision_changes" VALUES(1,'snpns','999-42-00007ED9D5A',NULL,'{"id": "999-42-00007ED9D5A", "cells": ["999-42-000000101", "999-42-000000102"]}');
INSERT INTO "revision_changes" VALUES(1,'snpns','999-42-10000000001',NULL,'{"id": "999-42-10000000001", "cells": ["999-42-000000201"]}');
INSERT INTO "revision_changes" VALUES(1,'snpn_subscriptions','999-42-00007ED9D5A:imsi-001019000000001',NULL,'{"snpn": "999-42-00007ED9D5A", "supi": "imsi-001019000000001", "status": "active", "accesses": ["3gpp", "non_3gpp"]}');
INSERT INTO "revision_changes" VALUES(1,'snpn_subscriptions','999-42-10000000001:imsi-001019000000001',NULL,'{"snpn": "999-42-10000000001", "supi": "imsi-001019000000001", "status": "active", "accesses": ["3gpp", "non_3gpp"]}');
INSERT INTO "revision_changes" VALUES(1,'snpn_subscriptions','999-42-00007ED9D5A:imsi-001019000000003',NULL,'{"snpn": "999-42-00007ED9D5A", "supi": "imsi-001019000000003", "status": "suspended", "valid_from": "2020-01-01T08:00:00Z", "valid_until": "2021-01-01T00:00:00Z", "accesses": ["3gpp"]}');
INSERT INTO "revision_changes" VALUES(1,'xapps','handover',NULL,'{"name": "handover", "enabled": true, "shadow": false, "order": 100, "settings": {"time_to_trigger_ms": 0}}');
INSERT INTO "revision_changes" VALUES(1,'xapps','secondary_node',NULL,'{"name": "secondary_node", "enabled": true, "shadow": false, "order": 100, "settings": {"time_to_trigger_ms": 0}}');
INSERT INTO "revision_changes" VALUES(1,'xapps','snpn_access',NULL,'{"name": "snpn_access", "enabled": true, "shadow": false, "order": 100, "settings": {"t3247_min_ms": 1200000, "t3247_max_ms": 1200000}}');
INSERT INTO "revision_changes" VALUES(2,'usage_types','spare',NULL,'{"name": "spare", "value": 99}');
INSERT INTO "revision_changes" VALUES(3,'usage_types','spare','{"name": "spare", "value": 99}',NULL);
INSERT INTO "revision_changes" VALUES(4,'xapps','dc_retention',NULL,'{"name": "dc_retention", "enabled": true, "shadow": false, "order": 50, "settings": {}}');
INSERT INTO "revision_changes" VALUES(5,'policies','ORAN_TrafficSteeringPreference_2.0.0:p2',NULL,'{"type": "ORAN_TrafficSteeringPreference_2.0.0", "id": "p2", "body": {"scope": {"ueId": "0000000000000001"}, "tspResources": [{"cellIdList": [{"plmnId": {"mcc": "001", "mnc": "01"}, "cId": {"ecI": 1537}}], "preference": "AVOID"}]}}');
INSERT INTO "revision_changes" VALUES(6,'policies','ORAN_TrafficSteeringPreference_2.0.0:p1',NULL,'{"type": "ORAN_TrafficSteeringPreference_2.0.0", "id": "p1", "body": {"scope": {"ueId": "ffffffffffffffff"}, "tspResources": [{"cellIdList": [{"plmnId": {"mcc": "001", "mnc": "01"}, "cId": {"ecI": 1537}}], "preference": "FORBID"}]}, "notification_destination": "http://127.0.0.1:38747/a1-status"}');
INSERT INTO "revision_changes" VALUES(7,'plmn_tables','roaming','{"name": "roaming", "rules": [{"match": {"plmn": "001-01"}, "allow": ["001-02"], "combine": "intersection", "inter_plmn": true}]}',NULL);
INSERT INTO "revision_changes" VALUES(8,'xapps','dedicated_core',NULL,'{"name": "dedicated_core", "enabled": false, "shadow": false, "order": 100, "settings": {}}');
INSERT INTO "revision_changes" VALUES(9,'xapps','traffic_steering',NULL,'{"name": "traffic_steering", "enabled": true, "shadow": false, "order": 100, "settings": {"prefer_db": 4}}');
INSERT INTO "revision_changes" VALUES(10,'xapps','dc_retention','{"name": "dc_retention", "enabled": true, "shadow": false, "order": 50, "settings": {}}','{"name": "dc_retention", "enabled": true, "shadow": true, "order": 50, "settings": {}}');
CREATE TABLE revisions (
	number INTEGER NOT NULL, 
	time_ms BIGINT NOT NULL, 
	author TEXT NOT NULL, 
	added INTEGER NOT NULL, 
	changed INTEGER NOT NULL, 
	removed INTEGER NOT NULL, 
	summary TEXT NOT NULL, 
	CONSTRAINT pk_revisions PRIMARY KEY (number)
);
INSERT INTO "revisions" VALUES(1,1797996450000,'planner',42,0,0,'base station west, cell 001-01-0000101, cell 001-01-0000102 and 39 more');
INSERT INTO "revisions" VALUES(2,1797996450000,'planner',1,0,0,'usage type spare');
INSERT INTO "revisions" VALUES(3,1797996450000,'planner',0,0,1,'usage type spare');
INSERT INTO "revisions" VALUES(4,1797996450000,'anonymous',1,0,0,'xApp dc_retention');
INSERT INTO "revisions" VALUES(5,1797996450000,'anonymous',1,0,0,'A1 policy ORAN_TrafficSteeringPreference_2.0.0:p2');
INSERT INTO "revisions" VALUES(6,1797996450000,'anonymous',1,0,0,'A1 policy ORAN_TrafficSteeringPreference_2.0.0:p1');
INSERT INTO "revisions" VALUES(7,1797996452600,'anonymous',0,0,1,'PLMN table roaming');
INSERT INTO "revisions" VALUES(8,1797996454600,'anonymous',1,0,0,'xApp dedicated_core');
INSERT INTO "revisions" VALUES(9,1797996454600,'anonymous',1,0,0,'xApp traffic_steering');
INSERT INTO "revisions" VALUES(10,1797996454600,'anonymous',0,1,0,'xApp dc_retention');
CREATE TABLE simulated_clock (
	now_ms BIGINT NOT NULL
);
INSERT INTO "simulated_clock" VALUES(1797996455110);
CREATE TABLE snpn_cells (
	snpn TEXT NOT NULL, 
	position INTEGER NOT NULL, 
	cell TEXT NOT NULL, 
	CONSTRAINT pk_snpn_cells PRIMARY KEY (snpn, position), 
	CONSTRAINT fk_snpn_cells_cell FOREIGN KEY(cell) REFERENCES cells (id) DEFERRABLE INITIALLY DEFERRED, 
	CONSTRAINT fk_snpn_cells_snpn FOREIGN KEY(snpn) REFERENCES snpns (id) DEFERRABLE INITIALLY DEFERRED, 
	CONSTRAINT uq_snpn_cells_cell UNIQUE (cell)
);
INSERT INTO "snpn_cells" VALUES('999-42-00007ED9D5A',0,'999-42-000000101');
INSERT INTO "snpn_cells" VALUES('999-42-00007ED9D5A',1,'999-42-000000102');
INSERT INTO "snpn_cells" VALUES('999-42-10000000001',0,'999-42-000000201');
CREATE TABLE snpn_subscriptions (
	"key" TEXT NOT NULL, 
	snpn TEXT NOT NULL, 
	supi TEXT NOT NULL, 
	status TEXT NOT NULL, 
	valid_from TEXT, 
	valid_until TEXT, 
	accesses JSON NOT NULL, 
	CONSTRAINT pk_snpn_subscriptions PRIMARY KEY ("key"), 
	CONSTRAINT ck_snpn_subscriptions_status CHECK (status IN ('active', 'suspended', 'revoked')), 
	CONSTRAINT fk_snpn_subscriptions_snpn FOREIGN KEY(snpn) REFERENCES snpns (id) DEFERRABLE INITIALLY DEFERRED, 
	CONSTRAINT uq_snpn_subscriptions_supi_snpn UNIQUE (supi, snpn)
);
INSERT INTO "snpn_subscriptions" VALUES('999-42-00007ED9D5A:imsi-001019000000001','999-42-00007ED9D5A','imsi-001019000000001','active',NULL,NULL,'["3gpp", "non_3gpp"]');
INSERT INTO "snpn_subscriptions" VALUES('999-42-10000000001:imsi-001019000000001','999-42-10000000001','imsi-001019000000001','active',NULL,NULL,'["3gpp", "non_3gpp"]');
INSERT INTO "snpn_subscriptions" VALUES('999-42-00007ED9D5A:imsi-001019000000003','999-42-00007ED9D5A','imsi-001019000000003','suspended','2020-01-01T08:00:00Z','2021-01-01T00:00:00Z','["3gpp"]');
CREATE TABLE snpns (
	id TEXT NOT NULL, 
	CONSTRAINT pk_snpns PRIMARY KEY (id)
);
INSERT INTO "snpns" VALUES('999-42-00007ED9D5A');
INSERT INTO "snpns" VALUES('999-42-10000000001');
CREATE TABLE state (
	subject TEXT NOT NULL, 
	xapp TEXT NOT NULL, 
	name TEXT NOT NULL, 
	value TEXT NOT NULL, 
	CONSTRAINT pk_state PRIMARY KEY (subject, xapp, name)
);
INSERT INTO "state" VALUES('','ticker','count','100');
INSERT INTO "state" VALUES('0000000000000001','snpn_access','999-42-00007ED9D5A','{"record": {"sides": {"3gpp": {"attempts": 0, "invalid": 0, "entry_valid": true, "temporarily_forbidden": false, "permanently_forbidden": false, "barred": false, "temporary_until_ms": null}, "non_3gpp": {"attempts": 0, "invalid": 0, "entry_valid": true, "temporarily_forbidden": false, "permanently_forbidden": false, "barred": false, "temporary_until_ms": null}}, "areas": {}, "t3247_ms": null, "roaming_not_allowed": false}, "registered": [], "subscribed": true, "issued": {}, "forget_ms": 1798082850100}');
INSERT INTO "state" VALUES('0000000000000001','controller','device','{"id": "0000000000000001", "node": "lab", "supi": "imsi-001019000000001", "cell": "999-42-000000201", "plmn": "999-42", "sessions": [], "reporter": null, "registered": false, "blocked_by": {}}');
INSERT INTO "state" VALUES('000000000000000a','ladn_buffering','registered','{"accesses": ["3gpp"], "wants": true, "held": {"stadium": 1}}');
INSERT INTO "state" VALUES('000000000000000a','ladn_buffering','session/1','"suspended"');
INSERT INTO "state" VALUES('000000000000000a','controller','device','{"id": "000000000000000a", "node": "east", "supi": "imsi-001019000000001", "cell": "001-01-0000201", "plmn": "001-01", "sessions": [{"id": 1, "dnn": "stadium", "user_plane_node": "ransim-upf", "flows": [{"qfi": 1, "five_qi": 9}, {"qfi": 2, "five_qi": 3}], "suspended_by": "ladn_buffering"}], "reporter": null, "registered": true, "blocked_by": {}}');
INSERT INTO "state" VALUES('000000000000000b','ladn_buffering','registered','{"accesses": ["3gpp"], "wants": true, "held": {"stadium": 1}}');
INSERT INTO "state" VALUES('000000000000000b','ladn_buffering','required/stadium','"awaited"');
INSERT INTO "state" VALUES('000000000000000b','controller','device','{"id": "000000000000000b", "node": "west", "supi": "imsi-001019000000004", "cell": "001-01-0000101", "plmn": "001-01", "sessions": [], "reporter": null, "registered": true, "blocked_by": {}}');
INSERT INTO "state" VALUES('000000000000000c','ladn_buffering','registered','{"accesses": ["3gpp"], "wants": false, "held": {}}');
INSERT INTO "state" VALUES('000000000000000c','controller','device','{"id": "000000000000000c", "node": "factory", "supi": "imsi-001019000000001", "cell": "999-42-000000101", "plmn": "999-42", "sessions": [], "reporter": null, "registered": true, "blocked_by": {}}');
INSERT INTO "state" VALUES('000000000000000c','snpn_access','999-42-00007ED9D5A','{"record": {"sides": {"3gpp": {"attempts": 1, "invalid": 0, "entry_valid": true, "temporarily_forbidden": false, "permanently_forbidden": true, "barred": false, "temporary_until_ms": null}, "non_3gpp": {"attempts": 0, "invalid": 0, "entry_valid": true, "temporarily_forbidden": false, "permanently_forbidden": false, "barred": false, "temporary_until_ms": null}}, "areas": {"31": false}, "t3247_ms": 1797997654700, "roaming_not_allowed": true}, "registered": ["3gpp"], "subscribed": true, "issued": {}, "forget_ms": null}');
INSERT INTO "state" VALUES('000000000000000c','controller','outbox','[["", "qgMlChI5OTktNDItMDAwMDdFRDlENUESBggBGICfSRIECAIQARoBHw=="]]');
CREATE TABLE timers (
	subject TEXT NOT NULL, 
	xapp TEXT NOT NULL, 
	name TEXT NOT NULL, 
	due_ms BIGINT NOT NULL, 
	every_ms BIGINT, 
	CONSTRAINT pk_timers PRIMARY KEY (subject, xapp, name)
);
INSERT INTO "timers" VALUES('','ticker','tick',1797997350000,900000);
INSERT INTO "timers" VALUES('0000000000000001','snpn_access','999-42-00007ED9D5A',1798082850100,NULL);
INSERT INTO "timers" VALUES('000000000000000a','ladn_buffering','session/1',1797996754300,NULL);
INSERT INTO "timers" VALUES('000000000000000b','ladn_buffering','required/stadium',1797997054500,NULL);
INSERT INTO "timers" VALUES('000000000000000c','snpn_access','999-42-00007ED9D5A',1797997654700,NULL);
CREATE TABLE tokens (
	digest TEXT NOT NULL, 
	name TEXT NOT NULL, 
	role TEXT NOT NULL, 
	nodes JSON NOT NULL, 
	plmns JSON NOT NULL, 
	revoked BOOLEAN NOT NULL, 
	CONSTRAINT pk_tokens PRIMARY KEY (digest), 
	CONSTRAINT ck_tokens_role CHECK (role IN ('viewer', 'operator', 'admin', 'agent'))
);
INSERT INTO "tokens" VALUES('c34a9f22b44253305851048f0b4a568be99759e80babcf141123abe9f0113c4f','admin','admin','[]','[]',0);
INSERT INTO "tokens" VALUES('ff598d9069e1effc3b1164719bff084076f9556ca45725c638db4e7e155d1919','operator','operator','[]','[]',0);
INSERT INTO "tokens" VALUES('f5fc9c053383fb0746c2f19ac4ef7a88df3c861f41d1a214b08ff6b26f02beec','partner','viewer','[]','["001-02"]',0);
INSERT INTO "tokens" VALUES('238ac32627ebe46bb62cf6dfce6c68a97d5ef4f3f163dd45899270a9c291745e','factory','agent','["fact*"]','[]',0);
INSERT INTO "tokens" VALUES('fbf87bc12790b98f3e4555ad70e1c36f18c9b0daaf04045218800a4dd6efd14f','former','admin','[]','[]',1);
CREATE TABLE usage_types (
	name TEXT NOT NULL, 
	value INTEGER NOT NULL, 
	CONSTRAINT pk_usage_types PRIMARY KEY (name), 
	CONSTRAINT ck_usage_types_value CHECK (value BETWEEN 0 AND 255), 
	CONSTRAINT uq_usage_types_value UNIQUE (value)
);
INSERT INTO "usage_types" VALUES('phones',0);
INSERT INTO "usage_types" VALUES('machines',8);
CREATE TABLE xapps (
	name TEXT NOT NULL, 
	enabled BOOLEAN NOT NULL, 
	shadow BOOLEAN NOT NULL, 
	"order" INTEGER NOT NULL, 
	settings JSON NOT NULL, 
	CONSTRAINT pk_xapps PRIMARY KEY (name)
);
INSERT INTO "xapps" VALUES('handover',1,0,100,'{"time_to_trigger_ms": 0}');
INSERT INTO "xapps" VALUES('secondary_node',1,0,100,'{"time_to_trigger_ms": 0}');
INSERT INTO "xapps" VALUES('snpn_access',1,0,100,'{"t3247_min_ms": 1200000, "t3247_max_ms": 1200000}');
INSERT INTO "xapps" VALUES('dedicated_core',0,0,100,'{}');
INSERT INTO "xapps" VALUES('traffic_steering',1,0,100,'{"prefer_db": 4}');
INSERT INTO "xapps" VALUES('dc_retention',1,1,50,'{}');
CREATE INDEX ix_journal_serving_cell_id ON journal (serving_cell, id);
CREATE INDEX ix_journal_target_cell_id ON journal (target_cell, id);
CREATE INDEX ix_journal_time_ms ON journal (time_ms);
CREATE INDEX ix_journal_ue_id ON journal (ue, id);
CREATE INDEX ix_base_station_links_peer ON base_station_links (peer);
CREATE INDEX ix_cells_base_station ON cells (base_station);
CREATE INDEX ix_ladn_subscriptions_dnn ON ladn_subscriptions (dnn);
CREATE INDEX ix_owners_epoch ON owners (epoch);
CREATE INDEX ix_snpn_subscriptions_snpn ON snpn_subscriptions (snpn);
CREATE INDEX ix_cell_neighbours_neighbour ON cell_neighbours (neighbour);
CREATE INDEX ix_core_node_usage_types_name ON core_node_usage_types (name);
CREATE INDEX ix_ladn_cells_cell ON ladn_cells (cell);
CREATE INDEX ix_plmn_rules_base_station ON plmn_rules (base_station);
CREATE INDEX ix_plmn_rules_cell ON plmn_rules (cell);
CREATE INDEX ix_snpn_cells_cell ON snpn_cells (cell);
COMMIT;
