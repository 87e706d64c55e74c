# Written for these tests in the layout that yEd saves.
Creator	"yFiles"
Version	"2.18"
graph
[
	hierarchic	1
	label	""
	directed	1
	node [ id 0 label "Z&#xfc;rich" graphics [ x 10.0 y -20.0 w 30.0 h 30.0 type "rectangle" fill "#FFCC00" ] LabelGraphics [ text "Z&#xfc;rich" fontSize 12 ] ]
	node [ id 1 label "Uplands" isGroup 1 ]
	node [ id 2 label "R&amp;D hill" gid 1 ]
	node [ id 3 label "farm" gid 1 ]
	edge [ source 0 target 2 unavailability 0.001 graphics [ fill "#000000" Line [ point [ x 1.0 y 2.0 ] ] ] ]
	edge [ source 2 target 3 unavailability 0.025 ]
	edge [ source 2 target 3 unavailability 0.025 ]
]
