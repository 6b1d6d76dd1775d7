from scrollmesh.cli import main

main()
